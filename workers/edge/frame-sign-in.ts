import type { FrameSignedIn, FrameSignIn } from "../../src/contracts/gateway.ts";
import type { Notice } from "../../src/contracts/notice-page.ts";
import { SIGNED_OUT } from "./notices.ts";

const literal = (value: unknown): string => JSON.stringify(value).replaceAll("<", "\\u003c");

/** The page that asks the console around it for a sign-in. In any other frame, it stays what it says. */
export function frameSignIn(consoleOrigin: string, request: Omit<FrameSignIn, "type">): Notice {
  const message: FrameSignIn = { type: "veranda:sign-in", ...request };
  const reply: FrameSignedIn["type"] = "veranda:signed-in";
  const script = `
addEventListener("message", ({ source, origin, data }) => {
  const isReply = source === parent && origin === ${literal(consoleOrigin)} && data?.type === ${literal(reply)};
  if (isReply && new URL(data.url).origin === location.origin) location.replace(data.url);
});
parent.postMessage(${literal(message)}, ${literal(consoleOrigin)});
document.querySelector("main").animate({ opacity: [0, 0] }, 3000);`;
  return { ...SIGNED_OUT, script };
}
