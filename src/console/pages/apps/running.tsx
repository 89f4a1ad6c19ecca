import { useEffect, useRef, useState } from "preact/hooks";
import type { SettingValues, ShellState } from "../../../contracts/app-ui.ts";
import { Button } from "../../components/button.tsx";
import { Loading, Notice } from "../../components/states.tsx";
import { useTheme } from "../../components/use-theme.ts";
import { useSession } from "../../shell/context.ts";
import { AppFailure, type Failure } from "./failure.tsx";
import { AppFrame, type FrameEvent } from "./frame.tsx";
import type { AppUi } from "./use-app.ts";

/** Longer than the edge remembers a refusal, which a grant or an install may just have overtaken. */
const SILENCE_MS = 4000;
const SLOW_MS = 15_000;

interface Run {
  /** Each attempt has a frame of its own. */
  attempt: number;
  isSecondTry?: boolean;
  silences: number;
  /** Of the code in the frame, once the loader has spoken. */
  revision?: string;
  isMounted?: boolean;
  failure?: Failure;
}

const anew = ({ attempt }: Run): Run => ({ attempt: attempt + 1, silences: 0 });

function after(run: Run, event: FrameEvent): Run {
  switch (event.type) {
    case "silent":
      return { ...run, silences: run.silences + 1 };
    case "sign-in-failed":
      return { ...run, failure: { step: "connect", message: event.message } };
    case "veranda:hello":
      return { attempt: run.attempt, silences: 0, revision: event.revision };
    case "veranda:mounted":
      return { ...run, isMounted: true, failure: undefined };
    case "veranda:failed":
      return { ...run, failure: event };
  }
}

function useShellState({ settings, workspaces }: AppUi): ShellState {
  const { id: userId, email, displayName } = useSession().user;
  const roles = [...new Set(workspaces.map(({ role }) => role))];
  const session = { userId, email, displayName, workspaces, roles };
  return { session, settings: settings as SettingValues, theme: useTheme() };
}

/** An app's frame, with what stands in for it until the app is mounted. */
export function RunningApp({ ui }: { ui: AppUi }) {
  const [run, setRun] = useState<Run>({ attempt: 0, silences: 0 });
  const [slowAttempt, setSlowAttempt] = useState<number>();
  const { attempt, silences, revision, isMounted, failure } = run;
  const restart = () => setRun(anew);

  useEffect(() => {
    if (silences === 0) return;
    const giveUp = (now: Run): Run =>
      now.isSecondTry ? { ...now, failure: now.failure ?? { step: "connect" } } : { ...anew(now), isSecondTry: true };
    const timer = setTimeout(() => setRun((now) => (now.revision ? now : giveUp(now))), SILENCE_MS);
    return () => clearTimeout(timer);
  }, [attempt, silences]);
  useEffect(() => {
    const timer = setTimeout(() => setSlowAttempt(attempt), SLOW_MS);
    return () => clearTimeout(timer);
  }, [attempt]);
  // An app that runs may hold unsaved work, so it is the person who replaces it.
  const triedRevision = useRef(ui.revision);
  useEffect(() => {
    if (isMounted || !failure || triedRevision.current === ui.revision) return;
    triedRevision.current = ui.revision;
    if (revision !== ui.revision) restart();
  }, [ui.revision, failure, isMounted]);

  return (
    <>
      {isMounted && (failure || revision !== ui.revision) && (
        <Notice tone={failure ? "warning" : "info"}>
          <span>
            {failure
              ? `This app could not follow a change. ${failure.message ?? ""}`
              : "Another version of this app is ready."}
          </span>
          <Button onClick={restart}>Reload the app</Button>
        </Notice>
      )}
      <div class="app-stage">
        <AppFrame
          key={attempt}
          ui={ui}
          state={useShellState(ui)}
          isHidden={!isMounted}
          onEvent={(event) => setRun((now) => (now.attempt === attempt ? after(now, event) : now))}
        />
        {!isMounted && failure && <AppFailure failure={failure} ui={ui} onRetry={restart} />}
        {!isMounted && !failure && (
          <div class="stack">
            <Loading />
            {slowAttempt === attempt && (
              <Notice tone="warning">
                <span>This app is taking long to start.</span>
                <Button onClick={restart}>Try again</Button>
              </Notice>
            )}
          </div>
        )}
      </div>
    </>
  );
}
