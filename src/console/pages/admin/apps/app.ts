import { pathTo } from "../../../../contracts/console-paths.ts";
import { type Result, request } from "../../../api/request.ts";
import { useSystemEvents } from "../system-events.ts";

// Through `apps`, since `app` answers an unknown name with an error.
const APP = /* GraphQL */ `query AdminApp($name: String!) {
  apps(filter: { appNames: [$name] }) { edges { node {
    id name version description state manifest dependencies
    permissions { relation object description granted }
    pendingUpdate { id version newDependencies newPermissions { relation object description }
      dependencyPermissions { subject relation object description } }
    deployment { id number version state node digest message restarts startedAt }
    settings { values missing definitions { key type label description default required sensitive validation uiHints } }
  } } }
}`;

export type App = Result<typeof APP>["apps"]["edges"][number]["node"];

export interface AppProps {
  app: App;
  reload(): void;
}

export const loadApp = async (name: string) => (await request(APP, { name })).apps.edges[0]?.node ?? null;

export const appHref = (app: string) => pathTo("/admin/apps/:app", { app });

export const useAppEvents = (reload: () => void) =>
  useSystemEvents(
    [
      "APP_REGISTERED",
      "APP_INSTALLED",
      "APP_UNINSTALLED",
      "APP_DEPLOYMENT_UPDATED",
      "APP_SETTINGS_UPDATED",
      "APP_UPDATE_REQUESTED",
      "APP_UPDATE_APPROVED",
      "APP_UPDATE_REJECTED",
      "APP_PERMISSIONS_UPDATED",
    ],
    reload,
  );

/** `assertSuccess` for the mutations of apps, whose results have another shape. */
export function assertAccepted({ result }: { result: { error: { message: string } | null } }): void {
  if (result.error) throw new Error(result.error.message);
}
