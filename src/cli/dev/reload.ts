import type { ServerResponse } from "node:http";
import { ISOLATION } from "./guard.ts";

export const CHANGES_PATH = "/_veranda/dev/changes";
export const RELOAD_PATH = "/_veranda/dev/reload.js";

/** A browser has six connections for a host, so a hidden tab gives its own up, and catches up when it is shown. */
export const RELOAD_SCRIPT = `const shown = new URL(import.meta.url).search.slice(1);
let changes;
function listen() {
  changes?.close();
  if (document.hidden) return;
  changes = new EventSource("${CHANGES_PATH}");
  changes.onmessage = ({ data }) => data === shown || location.reload();
}
document.addEventListener("visibilitychange", listen);
listen();
`;

/** Each page knows the revision that it was served at, so it misses no change between loading and listening. */
export class Reloader {
  #revision = Date.now();
  readonly #listeners = new Set<ServerResponse>();

  get element(): string {
    return `<script type="module" src="${RELOAD_PATH}?${this.#revision}"></script>`;
  }

  listen(response: ServerResponse): void {
    response.writeHead(200, { ...ISOLATION, "content-type": "text/event-stream" });
    response.write(`retry: 500\ndata: ${this.#revision}\n\n`);
    this.#listeners.add(response.on("close", () => this.#listeners.delete(response)));
  }

  reload(): void {
    this.#revision++;
    for (const response of this.#listeners) response.write(`data: ${this.#revision}\n\n`);
  }
}
