import type { ComponentType } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { exec } from "preact-iso/router";
import { Button } from "../components/button.tsx";
import { Loading, Notice } from "../components/states.tsx";
import type { PageLoader, Routes } from "./route.ts";

export interface Match {
  load: PageLoader;
  params: Record<string, string>;
}

export function matchRoute(routes: Routes, path: string): Match | undefined {
  try {
    for (const [pattern, load] of Object.entries(routes)) {
      const params = exec(path, pattern)?.params;
      if (params) return { load: load as PageLoader, params };
    }
  } catch {
    // A stray % cannot be decoded, and names no page.
  }
  return undefined;
}

const fetched = new Map<unknown, unknown>();

/** Shows the component that `load` fetches, with `params` as its props. */
export function LazyPage<Params extends object>({ load, params }: { load: PageLoader<Params>; params: Params }) {
  const [outcome, setOutcome] = useState<{ failed?: unknown }>({});
  useLayoutEffect(() => {
    if (fetched.has(load)) return;
    load().then(
      (page) => {
        fetched.set(load, page);
        setOutcome({});
      },
      () => setOutcome({ failed: load }),
    );
  }, [load]);

  const Page = fetched.get(load) as ComponentType<Params> | undefined;
  if (Page) return <Page {...params} />;
  if (outcome.failed !== load) return <Loading />;
  // Browsers remember a failed import, and a new release renames the chunks: only a reload mends either.
  return (
    <div class="page">
      <Notice tone="problem">
        <span>This page did not load. Check your connection, and try again.</span>
        <Button onClick={() => location.reload()}>Try again</Button>
      </Notice>
    </div>
  );
}
