import type { Hosts } from "../../../contracts/hosts.ts";
import { Refusal } from "../../../core/errors.ts";

const LABEL = "[a-z\\d](?:[a-z\\d-]{0,61}[a-z\\d])?";
const HOSTNAME = new RegExp(`^(?:${LABEL}\\.)+(?!\\d+$)${LABEL}$`);

/** The record's name must fit DNS's 253 characters too. */
const MAX_LENGTH = 244;

export const proofName = (hostname: string): string => `_veranda.${hostname}`;

/** A domain as people type or paste it, in the form in which browsers send it. */
export function cleanHostname(given: string, hosts: Hosts): string {
  const url = URL.parse(`https://${given.trim().replace(/^https?:\/\//i, "")}`);
  const hostname = url?.hostname.replace(/\.$/, "") ?? "";
  if (!url || url.href !== `https://${url.hostname}/` || hostname.length > MAX_LENGTH || !HOSTNAME.test(hostname)) {
    throw new Refusal("INVALID_INPUT", "Give a host name such as reports.example.org, with no port, path or wildcard.");
  }
  if (hosts.isOwn(hostname)) {
    const message = `${hostname} is one of Veranda's own names. To move the webapp among those, change its subdomain.`;
    throw new Refusal("INVALID_INPUT", message);
  }
  return hostname;
}
