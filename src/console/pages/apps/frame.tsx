import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { isUnder, type ShellState, type ToLoader } from "../../../contracts/app-ui.ts";
import { messageOf } from "../../api/hooks.ts";
import { SANDBOX, signIn, signInAsked } from "../../components/webapp-frame.tsx";
import { seeOff } from "./farewell.ts";
import { type FrameMessage, readMessage } from "./messages.ts";
import type { AppUi } from "./use-app.ts";

export type FrameEvent =
  | Exclude<FrameMessage, { type: "veranda:navigated" }>
  /** A page has loaded in the frame, but the loader has not spoken. It may be a sign-in, or a refusal. */
  | { type: "silent" }
  | { type: "sign-in-failed"; message: string };

interface Props {
  ui: AppUi;
  state: ShellState;
  isHidden: boolean;
  onEvent(event: FrameEvent): void;
}

const here = (): string => location.pathname + location.search + location.hash;

/** Runs an app on its own host, and keeps its address and its state in step with the console's. */
export function AppFrame(props: Props) {
  const { ui, state, isHidden } = props;
  const { url, route } = useLocation();
  const frame = useRef<HTMLIFrameElement>(null);
  const [src] = useState(() => ui.origin + here());
  const latest = useRef(props);
  latest.current = props;
  /** Where the frame is. Undefined until its loader has spoken. */
  const inside = useRef<string>(undefined);

  const send = (message: ToLoader) => frame.current?.contentWindow?.postMessage(message, ui.origin);

  function lead() {
    if (inside.current === undefined || inside.current === here() || !isUnder(ui.routeBase, location.pathname)) return;
    inside.current = here();
    send({ type: "veranda:go", url: here() });
  }

  function follow(to: string, replace: boolean) {
    inside.current = to;
    if (to !== here()) route(to, replace);
  }

  function receive(message: FrameMessage) {
    if (message.type === "veranda:navigated") return follow(message.url, message.replace);
    if (message.type === "veranda:hello") {
      // The first page may have lost its fragment in the sign-in. A later one is where the app itself has gone.
      if (inside.current !== undefined) follow(message.url, true);
      else {
        inside.current = message.url;
        lead();
      }
      send({ type: "veranda:state", state: latest.current.state });
    }
    latest.current.onEvent(message);
  }

  useLayoutEffect(() => {
    function listen(event: MessageEvent) {
      const framed = frame.current?.contentWindow;
      if (!framed || event.source !== framed || event.origin !== ui.origin) return;
      const message = readMessage(event.data, ui.routeBase);
      if (message) return receive(message);
      const asked = signInAsked(event, src);
      if (!asked) return;
      signIn(framed, asked).catch((error) =>
        latest.current.onEvent({ type: "sign-in-failed", message: messageOf(error) }),
      );
    }
    addEventListener("message", listen);
    // The router takes no notice of a fragment.
    addEventListener("popstate", lead);
    const element = frame.current;
    return () => {
      if (element && inside.current !== undefined) seeOff(element, ui.origin);
      removeEventListener("message", listen);
      removeEventListener("popstate", lead);
    };
  }, []);
  useLayoutEffect(lead, [url]);
  useLayoutEffect(() => {
    if (inside.current !== undefined) send({ type: "veranda:state", state });
  }, [JSON.stringify(state)]);

  // Preact removes the wrapper, and leaves the frame to `seeOff`.
  return (
    <div class="app-frame">
      <iframe
        ref={frame}
        src={src}
        title={ui.title}
        sandbox={SANDBOX}
        allow={ui.isDev ? "clipboard-write; fullscreen; local-network-access" : "clipboard-write; fullscreen"}
        class={isHidden ? "waiting" : undefined}
        onLoad={() => inside.current === undefined && latest.current.onEvent({ type: "silent" })}
      />
    </div>
  );
}
