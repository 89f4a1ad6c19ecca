// Signed file URLs are on a host under .localhost, which RFC 6761 reserves for loopback but few resolvers know.
import dns from "node:dns";

const { lookup } = dns;
/** @param {string} host @param {unknown[]} rest */
const withLocalhost = (host, ...rest) =>
  Reflect.apply(lookup, dns, [String(host).endsWith(".localhost") ? "127.0.0.1" : host, ...rest]);
// The copied properties tell util.promisify the shape of the result.
Object.assign(dns, { lookup: Object.defineProperties(withLocalhost, Object.getOwnPropertyDescriptors(lookup)) });
