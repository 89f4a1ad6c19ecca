import { DATA_ROUTES } from "./routes-data.ts";
import type { Routes } from "./shell/route.ts";

const webappPage = async () => (await import("./pages/webapps/page.tsx")).WebappPage;
const appPage = async () => (await import("./pages/apps/page.tsx")).ShellAppPage;

/** Pages that stand alone, and see to signing in themselves. */
export const OPEN_ROUTES: Routes = {
  "/login": async () => (await import("./pages/login.tsx")).LoginPage,
  "/invitation": async () => (await import("./pages/invitation.tsx")).InvitationPage,
  "/reset": async () => (await import("./pages/reset.tsx")).ResetPage,
  "/cli-login": async () => (await import("./pages/cli-login.tsx")).CliLoginPage,
};

/** Pages inside the shell, which need an account. */
export const SHELL_ROUTES: Routes = {
  "/": async () => (await import("./pages/webapps/list.tsx")).HomePage,
  "/account": async () => (await import("./pages/account.tsx")).AccountPage,
  "/workspaces/:workspace": async () => (await import("./pages/webapps/list.tsx")).WebappsPage,
  "/workspaces/:workspace/webapps": async () => (await import("./pages/webapps/list.tsx")).WebappsPage,
  "/workspaces/:workspace/new-webapp": async () => (await import("./pages/webapps/create/page.tsx")).CreateWebappPage,
  "/workspaces/:workspace/webapps/:webapp": webappPage,
  "/workspaces/:workspace/webapps/:webapp/:tab": webappPage,
  "/apps": async () => (await import("./pages/apps/list.tsx")).YourAppsPage,
  "/apps/:app": appPage,
  "/apps/:app/*": appPage,
  ...DATA_ROUTES,
};
