import { resolve } from "node:path";
import { isCheckout } from "./launcher/installed.js";

/** The folder that holds package.json and node_modules: a checkout, or the launcher's copy of an installed package. */
export const PROJECT_ROOT = resolve(import.meta.dirname, "../..");

export const IS_CHECKOUT = isCheckout(PROJECT_ROOT);

/** How this user starts the local stack, for messages. */
export function startCommand(flag?: string): string {
  if (!flag) return IS_CHECKOUT ? "npm start" : "veranda start";
  return IS_CHECKOUT ? `npm start -- ${flag}` : `veranda start ${flag}`;
}
