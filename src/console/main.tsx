import { render, type VNode } from "preact";
import { LocationProvider, useLocation } from "preact-iso/router";
import type { ConsolePath } from "../contracts/console-paths.ts";
import { SignedIn } from "./components/signed-in.tsx";
import { AccountPage } from "./pages/account.tsx";
import { InvitationPage } from "./pages/invitation.tsx";
import { LoginPage } from "./pages/login.tsx";
import { NotFoundPage } from "./pages/not-found.tsx";
import { WebappsPage } from "./pages/webapps.tsx";

const PAGES: Record<string, VNode> = {
  "/": <SignedIn>{() => <WebappsPage />}</SignedIn>,
  "/account": <SignedIn>{(user) => <AccountPage user={user} />}</SignedIn>,
  "/login": <LoginPage />,
  "/invitation": <InvitationPage />,
} satisfies Record<ConsolePath, VNode>;

function CurrentPage() {
  return PAGES[useLocation().path] ?? <NotFoundPage />;
}

render(
  <LocationProvider>
    <CurrentPage />
  </LocationProvider>,
  document.body,
);
