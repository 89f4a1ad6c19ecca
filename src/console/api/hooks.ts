import { useEffect, useState } from "preact/hooks";

export interface Load<Data> {
  /** The latest answer, kept while a newer one is on its way. */
  data?: Data;
  problem?: string;
  reload(): void;
}

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

/** Calls `load` at once, and again whenever `key` changes. An answer of `undefined` counts as still loading. */
export function useLoad<Data>(load: () => Promise<Data | undefined>, key?: string): Load<Data> {
  const [state, setState] = useState<{ data?: Data; problem?: string }>({});
  const [attempt, setAttempt] = useState(0);

  useEffect(() => {
    // A slow answer must not replace a newer one.
    let isCurrent = true;
    setState(({ data }) => ({ data }));
    load().then(
      (data) => isCurrent && setState({ data }),
      (error) => isCurrent && setState({ problem: messageOf(error) }),
    );
    return () => {
      isCurrent = false;
    };
  }, [key, attempt]);

  return { ...state, reload: () => setAttempt((count) => count + 1) };
}

/** Runs one piece of work at a time, and remembers how the last one ended. */
export function useAction() {
  const [state, setState] = useState<{ status?: "busy" | "done"; problem?: string }>({});

  async function run(work: () => Promise<void>) {
    if (state.status === "busy") return;
    setState({ status: "busy" });
    try {
      await work();
      setState({ status: "done" });
    } catch (error) {
      setState({ problem: messageOf(error) });
    }
  }

  return { isBusy: state.status === "busy", isDone: state.status === "done", problem: state.problem, run };
}
