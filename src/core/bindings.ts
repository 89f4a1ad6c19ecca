import type { Env } from "./config.ts";

/** Without one of these, changes would be half handled or lost, so the Worker takes no request. */
const VITAL = ["BUCKET", "EVENTS", "HUBS", "MAILBOXES", "SCHEDULER", "SWITCHBOARD"];
/** Only the console's pages need the first, and only the metrics the second. */
const OTHERS = ["ASSETS", "MONITOR"];

export interface Bindings {
  /** For each binding of wrangler.toml. */
  isBound: Record<string, boolean>;
  missingVital: string[];
}

export function readBindings(env: Env): Bindings {
  const has = (name: string): boolean => typeof Reflect.get(env, name) === "object";
  return {
    isBound: Object.fromEntries([...VITAL, ...OTHERS].map((name) => [name, has(name)])),
    missingVital: VITAL.filter((name) => !has(name)),
  };
}

export const describeMissing = (names: string[]): string =>
  `The API Worker has no binding ${names.join(", ")}. Deploy it again with its wrangler.toml.`;
