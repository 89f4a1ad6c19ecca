import { whyUnfetchable } from "../contracts/reachable.ts";
import type { Config } from "./config.ts";
import { Refusal } from "./errors.ts";

/** Refuses an address that a Worker could never fetch. */
export function requireFetchable({ hosts }: Pick<Config, "hosts">, url: URL, code: string): void {
  const problem = whyUnfetchable(new URL(hosts.consoleOrigin), url);
  if (problem) throw new Refusal(code, problem);
}
