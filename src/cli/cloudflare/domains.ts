import { STORAGE_SUBDOMAIN } from "../../contracts/hosts.ts";
import { usageError } from "../errors.ts";

const HOSTNAME = /^(?=.{1,220}$)([a-z\d]([a-z\d-]{0,61}[a-z\d])?\.)+[a-z][a-z\d-]{0,61}[a-z\d]$/;

/** A public host's name, as typed or as copied from an address bar. */
function parseHost(text: string, what: string, example: string): string {
  const url = URL.parse(`https://${text.trim().replace(/^https:\/\//i, "")}`);
  const host = url?.hostname.replace(/\.$/, "") ?? "";
  if (!url || url.href !== `https://${url.hostname}/` || !HOSTNAME.test(host)) {
    throw usageError(`${what} must be a name like ${example}, with no port or path. Only HTTPS is served.`);
  }
  if (/(^|\.)(localhost|workers\.dev|pages\.dev)$/.test(host)) {
    throw usageError(`${what} must be in a domain of your Cloudflare account, which ${host} cannot be.`);
  }
  return host;
}

export const parseConsoleUrl = (text: string): string =>
  `https://${parseHost(text, "The console's domain", "veranda.example.org")}`;

export function parseWebappsDomain(text: string, consoleUrl: string): string {
  const domain = parseHost(text.replace("*.", ""), "The webapps domain", "example.org");
  if (consoleUrl !== `https://${STORAGE_SUBDOMAIN}.${domain}`) return domain;
  throw usageError(`${STORAGE_SUBDOMAIN}.${domain} is reserved for files. Give the console another name.`);
}

export const parentOf = (host: string): string => host.slice(host.indexOf(".") + 1);

/** The zones that a host could be in, longest first. */
export function possibleZones(host: string): string[] {
  return host.includes(".") ? [host, ...possibleZones(parentOf(host))] : [];
}

/** Cloudflare's free certificate names a zone and `*.zone`, and a wildcard stands for exactly one label. */
export const hasFreeCertificate = (host: string, zone: string): boolean => host === zone || parentOf(host) === zone;
