import { useEffect, useState } from "preact/hooks";
import { useLiveLoad } from "../../api/live.ts";
import { type Result, request } from "../../api/request.ts";
import { useSubscription } from "../../api/subscription.ts";

const PLACE = /* GraphQL */ `query AppUiAt($routeBase: String!) {
  appUiAt(routeBase: $routeBase) {
    cursor notInstalled
    ui { name title routeBase origin remoteEntry isDev revision settings workspaces { slug name role } }
  }
}`;

const CHANGES = /* GraphQL */ `subscription AppUiChanged($name: String!, $after: String) {
  appUiChanged(name: $name, after: $after) {
    cursor
    ui { name title routeBase origin remoteEntry isDev revision settings workspaces { slug name role } }
  }
}`;

type Place = Result<typeof PLACE>["appUiAt"];
export type AppUi = NonNullable<Place["ui"]>;

/** What is at a route base, kept up to date through the hub. */
export function useAppAt(routeBase: string) {
  const load = useLiveLoad(async () => (await request(PLACE, { routeBase })).appUiAt, routeBase);
  const { data: read, reload } = load;
  const [pushed, setPushed] = useState<{ over: Place | undefined; ui: AppUi }>();
  const name = read?.ui?.name ?? read?.notInstalled;
  const { problem } = useSubscription(CHANGES, name ? { name, after: read?.cursor } : undefined, ({ appUiChanged }) => {
    // Only a new reading tells why it is gone.
    if (appUiChanged.ui) setPushed({ over: read, ui: appUiChanged.ui });
    else reload();
  });
  // A cursor expires during a long sleep. A new reading brings another, and so a new subscription.
  useEffect(() => void (problem && reload()), [problem]);

  const data = read && pushed?.over === read ? { ...read, ui: pushed.ui } : read;
  return { ...load, data, warning: problem ?? load.warning };
}
