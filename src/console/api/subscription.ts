import { type Client, createClient } from "graphql-ws/client";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Operations } from "./operations.generated.ts";
import type { Operation, Result } from "./request.ts";

let client: Client | undefined;

/** One socket for the whole console, open only while something listens. */
function socket(): Client {
  client ??= createClient({
    url: `${location.origin.replace(/^http/, "ws")}/graphql`,
    lazyCloseTimeout: 5000,
    retryAttempts: Number.POSITIVE_INFINITY,
    shouldRetry: () => true,
    retryWait: (retries) =>
      new Promise((resolve) => setTimeout(resolve, Math.min(500 * 2 ** retries, 15_000) * (1 + Math.random()))),
  });
  return client;
}

function describe(failure: unknown): string {
  if (Array.isArray(failure)) return failure.map(({ message }) => message).join(" ");
  return "Live updates have stopped. Reload the page to get them back.";
}

/**
 * Calls `onData` with each event, until the variables change or are `undefined`. If the operation has an `after`
 * variable and selects `cursor`, it resumes after a lost connection with no event missed. Else use `onReconnect`.
 */
export function useSubscription<Text extends Operation>(
  query: Text,
  variables: Operations[Text]["variables"] | undefined,
  onData: (data: Result<Text>) => void,
  onReconnect?: () => void,
): { problem?: string } {
  const [problem, setProblem] = useState<string>();
  const latest = useRef({ onData, onReconnect });
  latest.current = { onData, onReconnect };

  useEffect(() => {
    setProblem(undefined);
    if (!variables) return;
    // graphql-ws sends this very object again when it reconnects.
    const sent: Record<string, unknown> = { ...variables };
    const stopWatching = socket().on("connected", (_socket, _payload, wasRetry) => {
      if (wasRetry) latest.current.onReconnect?.();
    });
    const stop = socket().subscribe<Record<string, { cursor?: string } | null>>(
      { query, variables: sent },
      {
        next({ data, errors }) {
          if (errors) setProblem(describe(errors));
          if (!data) return;
          if (query.includes("$after")) sent.after = Object.values(data)[0]?.cursor ?? sent.after;
          latest.current.onData(data as Result<Text>);
        },
        error: (failure) => setProblem(describe(failure)),
        complete() {},
      },
    );
    return () => {
      stopWatching();
      stop();
    };
  }, [query, JSON.stringify(variables)]);

  return { problem };
}
