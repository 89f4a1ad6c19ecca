import type { ComponentChildren } from "preact";
import type { LiveLoad } from "../api/live.ts";
import { Button } from "./button.tsx";
import { Loaded, Notice } from "./states.tsx";

interface LiveProps<Data> {
  load: LiveLoad<Data>;
  feed: { problem?: string };
  children(data: Data): ComponentChildren;
}

/** `Loaded`, which also says when what it shows has stopped following the server. */
export function Live<Data>({ load, feed, children }: LiveProps<Data>) {
  const warning = load.warning ?? feed.problem;
  return (
    <>
      {warning && !load.problem && (
        <Notice tone="warning">
          <span>This may be out of date. {warning}</span>
          <Button onClick={load.reload}>Refresh</Button>
        </Notice>
      )}
      <Loaded load={load}>{children}</Loaded>
    </>
  );
}
