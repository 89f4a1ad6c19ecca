import type { ToLoader, ToShell } from "../../../contracts/app-ui.ts";

const UNMOUNT_MS = 10_000;

/**
 * Keeps a frame that is about to be removed alive, out of sight, until its app has unmounted. A browser without
 * `moveBefore` would load it again, so there the loader makes do with `pagehide`.
 */
export function seeOff(frame: HTMLIFrameElement, origin: string): void {
  if (!frame.isConnected || !("moveBefore" in document.head)) return;
  frame.hidden = true;
  // Not into the body, whose children are Preact's.
  document.documentElement.moveBefore(frame, null);
  const timer = setTimeout(remove, UNMOUNT_MS);

  function remove() {
    clearTimeout(timer);
    removeEventListener("message", listen);
    frame.remove();
  }
  function listen({ source, data }: MessageEvent<Partial<ToShell> | null>) {
    if (source === frame.contentWindow && data?.type === "veranda:unmounted") remove();
  }
  addEventListener("message", listen);
  frame.contentWindow?.postMessage({ type: "veranda:unmount" } satisfies ToLoader, origin);
}
