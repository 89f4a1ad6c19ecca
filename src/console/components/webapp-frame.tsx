import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { FrameSignedIn, FrameSignIn } from "../../contracts/gateway.ts";
import { messageOf } from "../api/hooks.ts";
import { assertSuccess, request } from "../api/request.ts";
import { Notice } from "./states.tsx";

const SIGN_IN = /* GraphQL */ `mutation SignInWebappFrame($input: SignInWebappFrameInput!) {
  signInWebappFrame(input: $input) { success message url }
}`;

/** All that a page may do in a tab of its own, except to navigate the console. */
export const SANDBOX =
  "allow-scripts allow-same-origin allow-forms allow-modals allow-downloads allow-popups allow-popups-to-escape-sandbox";
/** A page that never finishes loading is still shown. */
const LONGEST_WAIT_MS = 1500;

/** A frame may ask to be signed in to the webapp that it was opened on, and to no other. */
export function signInAsked({ data, origin }: MessageEvent, src: string): FrameSignIn | undefined {
  if (data?.type !== "veranda:sign-in" || typeof data.next !== "string" || typeof data.state !== "string") return;
  return origin === new URL(src).origin && URL.parse(data.next)?.origin === origin ? data : undefined;
}

export async function signIn(inside: Window, { next, state }: FrameSignIn): Promise<void> {
  const { signInWebappFrame: result } = await request(SIGN_IN, { input: { next, state } });
  assertSuccess(result);
  const { url } = result;
  if (url) inside.postMessage({ type: "veranda:signed-in", url } satisfies FrameSignedIn, new URL(next).origin);
}

interface FrameProps {
  src: string;
  title: string;
  isWaiting: boolean;
  onReady(): void;
  onProblem(problem: string): void;
}

function Frame({ src, title, isWaiting, onReady, onProblem }: FrameProps) {
  const frame = useRef<HTMLIFrameElement>(null);
  // The page that asks to be signed in says "Sign in first", which would flash by before the webapp.
  const [isSigningIn, setSigningIn] = useState(false);
  const awaitsAnswer = useRef(false);
  function reveal() {
    if (awaitsAnswer.current) return;
    setSigningIn(false);
    onReady();
  }

  useLayoutEffect(() => {
    let timer = setTimeout(reveal, LONGEST_WAIT_MS);
    async function answer(event: MessageEvent) {
      const inside = frame.current?.contentWindow;
      const asked = inside && event.source === inside && signInAsked(event, src);
      if (!asked) return;
      awaitsAnswer.current = true;
      setSigningIn(true);
      await signIn(inside, asked).finally(() => {
        awaitsAnswer.current = false;
        clearTimeout(timer);
        timer = setTimeout(reveal, LONGEST_WAIT_MS);
      });
    }
    const listen = (event: MessageEvent) => void answer(event).catch((error) => onProblem(messageOf(error)));
    addEventListener("message", listen);
    return () => {
      clearTimeout(timer);
      removeEventListener("message", listen);
    };
  }, []);

  return (
    <iframe
      ref={frame}
      sandbox={SANDBOX}
      allow="clipboard-write; fullscreen"
      src={src}
      title={isWaiting ? "Loading" : title}
      class={isWaiting || isSigningIn ? "waiting" : undefined}
      onLoad={reveal}
    />
  );
}

/** A frame would swallow files that were dragged across the console, towards a drop zone around it. */
function useFilesOverConsole(): boolean {
  const [isDragging, setDragging] = useState(false);
  useLayoutEffect(() => {
    let timer: number;
    function notice() {
      setDragging(true);
      clearTimeout(timer);
      // No event marks the end of a drag from outside, but this one repeats for as long as it lasts.
      timer = setTimeout(() => setDragging(false), 600);
    }
    addEventListener("dragover", notice);
    return () => removeEventListener("dragover", notice);
  }, []);
  return isDragging;
}

/** Shows a webapp, a draft or a version, and signs it in. It loads again when `revision` changes. */
export function WebappFrame({ src, title, revision }: { src: string; title: string; revision?: string | number }) {
  const wanted = { src, key: `${revision} ${src}` };
  const [shown, setShown] = useState(wanted);
  const [problem, setProblem] = useState<{ key: string; text: string }>();
  const isDragging = useFilesOverConsole();
  // The old page stays until the new one has loaded, so that a save does not flash.
  const frames = shown.key === wanted.key ? [shown] : [shown, wanted];
  return (
    <div class="webapp-frame" data-dragging={isDragging}>
      {frames.map((frame) => (
        <Frame
          key={frame.key}
          src={frame.src}
          title={title}
          isWaiting={frame !== shown}
          onReady={() => setShown((current) => (current.key === frame.key || frame === shown ? current : frame))}
          onProblem={(text) => setProblem({ key: frame.key, text })}
        />
      ))}
      {problem?.key === wanted.key && <Notice tone="problem">The preview could not sign in. {problem.text}</Notice>}
    </div>
  );
}
