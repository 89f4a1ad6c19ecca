import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { messageOf, VerandaError } from "./errors.ts";

export type Variables = Record<string, string | undefined>;

const LOCAL_STACK = "http://localhost:8787";

export const invalidSetup = (message: string): VerandaError => new VerandaError("INVALID_SETUP", message);

/** RFC 6761 reserves *.localhost for loopback. Node asks the resolver, so the platform is called by its address. */
export function platformUrl(env: Variables): URL {
  const url = URL.parse(env.APPSERVER_HTTP_URL || LOCAL_STACK);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw invalidSetup("APPSERVER_HTTP_URL must be the console's address, such as https://console.example.org.");
  }
  if (/(^|\.)localhost$/.test(url.hostname)) url.hostname = "127.0.0.1";
  return new URL(url.origin);
}

export function portOf({ PORT }: Variables, otherwise: number): number {
  if (!PORT) return otherwise;
  if (/^\d{1,5}$/.test(PORT) && Number(PORT) <= 65_535) return Number(PORT);
  throw invalidSetup("PORT must be a whole number up to 65535.");
}

export const upstreamVariable = (appName: string): string => `UPSTREAM_${appName.toUpperCase().replace(/\W/g, "_")}`;

/** What the package.json of a folder says, if it has one. */
export function packageIn(folder: string): { name?: string; version?: string; description?: string } {
  const file = resolve(folder, "package.json");
  try {
    return JSON.parse(readFileSync(file, "utf8").replace(/^\ufeff/, ""));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return {};
    throw invalidSetup(`${file} cannot be read: ${messageOf(error)}`);
  }
}
