import { randomBytes } from "node:crypto";
import { lookup, Resolver } from "node:dns/promises";
import { once } from "node:events";
import { connect } from "node:tls";
import { request } from "undici";
import { Hosts } from "../../contracts/hosts.ts";
import { noSuchWebapp } from "../../contracts/notice-page.ts";
import type { Addresses } from "../cloudflare/configs.ts";
import { errorCode, errorMessage, usageError } from "../errors.ts";
import { dispatcherFor } from "../http.ts";
import { type Finding, failed, ok, skipped, warning } from "./findings.ts";

const TIMEOUT_MS = 10_000;
const DAY_MS = 86_400_000;
/** Cloudflare renews its own certificates earlier than this. */
const RENEWAL_DAYS = 10;

export type Resolve = (host: string) => Promise<string | undefined>;

export function resolverAt(server: string | undefined): Resolve {
  if (server === undefined) return async (host) => (await lookup(host)).address;
  const resolver = new Resolver({ timeout: TIMEOUT_MS / 4, tries: 2 });
  try {
    resolver.setServers([server]);
  } catch {
    throw usageError("--dns-server takes an IP address, such as 1.1.1.1 or 127.0.0.1:5353.");
  }
  return async (host) => (await resolver.resolve4(host).catch(() => resolver.resolve6(host)))[0];
}

/** No webapp has this name, and no resolver has it cached, so only a wildcard can answer for it. */
function unusedWebapp({ consoleUrl, webappsDomain }: Addresses): URL {
  const hosts = new Hosts({ VERANDA_CONSOLE_URL: consoleUrl, VERANDA_WEBAPPS_DOMAIN: webappsDomain });
  return new URL(hosts.webappOrigin(`doctor-${randomBytes(6).toString("hex")}`));
}

export async function checkHosts(addresses: Addresses, resolve: Resolve): Promise<Finding[]> {
  const [consoleUrl, webapp] = [new URL(addresses.consoleUrl), unusedWebapp(addresses)];
  const findings = await Promise.all([
    checkHost(consoleUrl, consoleUrl.hostname, resolve),
    checkHost(webapp, webapp.hostname.replace(/^[^.]+/, "*"), resolve),
  ]);
  return findings.flat().sort((one, other) => one.check.localeCompare(other.check));
}

async function checkHost(url: URL, name: string, resolve: Resolve): Promise<Finding[]> {
  let address: string | undefined;
  try {
    address = await resolve(url.hostname);
  } catch (error) {
    const code = errorCode(error);
    const isAbsent = code === "ENOTFOUND" || code === "ENODATA";
    const fix = isAbsent
      ? `Add a proxied DNS record for ${name}: type AAAA, content 100::`
      : "Check the domain's name servers, or ask another resolver with --dns-server.";
    return [failed("dns", `${name} does not resolve (${code}).`, fix)];
  }
  if (address === "100::") {
    return [
      failed("dns", `${name} resolves to the placeholder 100::.`, "Turn on the record's proxy, the orange cloud."),
    ];
  }
  return [ok("dns", `${name} resolves to ${address}.`), await checkCertificate(url, name, address)];
}

async function checkCertificate(url: URL, name: string, address: string | undefined): Promise<Finding> {
  const socket = connect({ host: address, port: Number(url.port || 443), servername: url.hostname });
  try {
    await once(socket, "secureConnect", { signal: AbortSignal.timeout(TIMEOUT_MS) });
    const days = Math.floor((Date.parse(socket.getPeerCertificate().valid_to) - Date.now()) / DAY_MS);
    const message = `The certificate for ${name} is valid for ${days} more days.`;
    return days < RENEWAL_DAYS ? warning("tls", message, "Renew it, under SSL/TLS in Cloudflare.") : ok("tls", message);
  } catch (error) {
    const code = errorCode(error) ?? errorMessage(error);
    if (code === "CERT_HAS_EXPIRED") return failed("tls", `The certificate for ${name} has expired.`, "Renew it.");
    // With no certificate for a name, Cloudflare ends the handshake.
    if (/ALTNAME|HANDSHAKE_FAILURE|UNRECOGNIZED_NAME/.test(code)) {
      const fix = `Cloudflare's free certificate covers one label under the zone. Move there, or order an advanced certificate for ${name}.`;
      return failed("tls", `No certificate covers ${name}.`, fix);
    }
    const fix = "Check that its DNS record is proxied, and that this machine may connect.";
    return failed("tls", `No trusted connection to ${name} at ${address} (${code}).`, fix);
  } finally {
    socket.destroy();
  }
}

/** The edge says that there is no such webapp only after asking the API, so this tries its route and that binding. */
export async function checkEdge(addresses: Addresses, refresh: string, isApiUp: boolean): Promise<Finding> {
  const url = unusedWebapp(addresses);
  const hosts = `*.${addresses.webappsDomain}`;
  try {
    const options = { dispatcher: dispatcherFor(url), signal: AbortSignal.timeout(2 * TIMEOUT_MS) };
    const { statusCode, body } = await request(url, options);
    const page = await body.text();
    const isOurs = page.includes("<small>Veranda");
    if (isOurs && page.includes(noSuchWebapp(addresses.consoleUrl).title)) return ok("edge", `It serves ${hosts}.`);
    if (!isOurs) return failed("edge", `${hosts} answered ${statusCode}, and not as the edge does.`, refresh);
    if (!isApiUp) return skipped("edge", `It serves ${hosts}, but needs the API.`, "Mend the failed checks first.");
    return failed("edge", `It answered ${statusCode}, so its binding to the API does not work.`, refresh);
  } catch (error) {
    const fix = `If the dns and tls checks pass: ${refresh}`;
    return failed("edge", `${hosts} does not answer (${errorCode(error) ?? errorMessage(error)}).`, fix);
  }
}
