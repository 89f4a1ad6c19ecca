import type { ComponentType } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Panel, Porch } from "../components/layout.tsx";

/** The page of a secret link. The token is the address's fragment, which keeps it out of server logs. */
export function LinkPage({ view: View }: { view: ComponentType<{ token: string }> }) {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = () => setHash(location.hash);
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);

  return (
    <Porch>
      <View key={hash} token={hash.slice(1)} />
    </Porch>
  );
}

export function DeadLink({ ask }: { ask: string }) {
  const lead = `It was used, withdrawn or cut short, or it has expired. Ask ${ask} for a new one.`;
  return (
    <Panel title="This link no longer works" lead={lead}>
      <a class="button" href="/">
        Go to your webapps
      </a>
    </Panel>
  );
}

/** Replaces the page, so that the used link leaves the history. */
export const enter = () => location.replace("/");
