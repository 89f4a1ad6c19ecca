import { useEffect, useRef } from "preact/hooks";
import { type Load, useLoad } from "./hooks.ts";
import type { Operations } from "./operations.generated.ts";
import { type Operation, request } from "./request.ts";
import { useSubscription } from "./subscription.ts";

const CURSOR = /* GraphQL */ `query CurrentCursor($slug: String!) { currentCursor(workspaceSlug: $slug) }`;
const REST_MS = 200;

export interface LiveLoad<Data> extends Load<Data> {
  /** Why the data on show may be out of date. */
  warning?: string;
}

/**
 * A `useLoad` that may be reloaded at any rate: reloads wait for the one under way, so a burst of events cannot
 * starve it. If one fails, the page keeps what it shows, and whatever is being typed into it.
 */
export function useLiveLoad<Data>(load: () => Promise<Data>, key = ""): LiveLoad<Data> {
  const state = useRef<{ flying: number; isStale?: boolean; last?: { key: string; data: Data } }>({
    flying: 0,
  }).current;
  const { data, problem, reload } = useLoad(async () => {
    state.flying++;
    try {
      return { key, data: await load() };
    } finally {
      setTimeout(() => {
        if (--state.flying > 0 || !state.isStale) return;
        state.isStale = false;
        reload();
      }, REST_MS);
    }
  }, key);

  state.last = data ?? state.last;
  return {
    data: state.last?.data,
    ...(state.last?.key === key ? { warning: problem } : { problem }),
    reload() {
      if (state.flying > 0) state.isStale = true;
      else reload();
    },
  };
}

/** Reloads at each event of a subscription that takes a workspace's `$slug` and `$after`. */
export function useFollow<Text extends Operation>(
  query: Text,
  variables: Operations[Text]["variables"] & { slug: string },
  reload: () => void,
): { problem?: string } {
  const { slug } = variables;
  const { data, problem } = useLoad(() => request(CURSOR, { slug }), slug);
  const after = data?.currentCursor;
  // The first load may have been read before the cursor was.
  useEffect(() => void (after && reload()), [after]);
  const feed = useSubscription(query, after ? { ...variables, after } : undefined, reload);
  return { problem: feed.problem ?? (problem && "Live updates did not start. Reload the page to get them.") };
}

/** For what no event tells of, such as a log. It rests while the tab is hidden, and without `everyMs`. */
export function usePolling(reload: () => void, everyMs: number | undefined): void {
  const latest = useRef(reload);
  latest.current = reload;
  useEffect(() => {
    if (!everyMs) return;
    const timer = setInterval(() => document.hidden || latest.current(), everyMs);
    return () => clearInterval(timer);
  }, [everyMs]);
}
