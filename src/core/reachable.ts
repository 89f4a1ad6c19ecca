import type { Config } from "./config.ts";
import { Refusal } from "./errors.ts";

/**
 * Refuses an address that a Worker could never fetch. An installation on plain HTTP is on someone's own machine, where
 * any address works.
 */
export function requireFetchable({ hosts }: Pick<Config, "hosts">, { hostname }: URL, code: string): void {
  const own = new URL(hosts.consoleOrigin);
  if (own.protocol !== "https:") return;
  if (/^(\[|[\d.]+$)/.test(hostname)) {
    throw new Refusal(code, "Cloudflare lets no Worker connect to an IP address. Give a host name that leads there.");
  }
  if (hostname === own.hostname) {
    throw new Refusal(code, "That is Veranda's own address, which its Worker cannot call. Give the server's.");
  }
}
