import { isUnder, LOADER_STEPS, type ToShell } from "../../../contracts/app-ui.ts";
import { LIMITS } from "../../../contracts/limits.ts";

// An app's code shares the frame with the loader, so whatever comes from there may be its invention.

const MESSAGE_LENGTH = 500;
const BASE = "https://console.invalid";

export type FrameMessage = Exclude<ToShell, { type: "veranda:unmounted" }>;

/** The address as a browser would read it, if that is one of the app's own pages. */
function ownAddress(given: unknown, routeBase: string): string | undefined {
  const url = typeof given === "string" && given.length <= LIMITS.urlLength ? URL.parse(given, BASE) : null;
  return url?.origin === BASE && isUnder(routeBase, url.pathname) ? url.pathname + url.search + url.hash : undefined;
}

/** A frame's message, if it is well formed and asks for nothing outside the app's own pages. */
export function readMessage(data: unknown, routeBase: string): FrameMessage | undefined {
  const { type, url: address, revision, replace, step: named, message } = Object(data) as Record<string, unknown>;
  const url = ownAddress(address, routeBase);
  switch (type) {
    case "veranda:hello":
      return typeof revision === "string" ? { type, url: url ?? routeBase, revision } : undefined;
    case "veranda:mounted":
      return { type };
    case "veranda:navigated":
      return url ? { type, url, replace: replace === true } : undefined;
    case "veranda:failed": {
      const step = LOADER_STEPS.find((each) => each === named);
      return step && typeof message === "string"
        ? { type, step, message: message.slice(0, MESSAGE_LENGTH) }
        : undefined;
    }
    default:
      return undefined;
  }
}
