import { render } from "preact";
import { LocationProvider, useLocation } from "preact-iso/router";
import { Confirmations } from "./components/confirm.tsx";
import { Toasts } from "./components/toast.tsx";
import { NotFoundPage } from "./pages/not-found.tsx";
import { OPEN_ROUTES, SHELL_ROUTES } from "./routes.ts";
import { LazyPage, matchRoute } from "./shell/lazy-page.tsx";
import { Shell } from "./shell/shell.tsx";

function CurrentPage() {
  const { path } = useLocation();
  const open = matchRoute(OPEN_ROUTES, path);
  if (open) return <LazyPage {...open} />;
  const framed = matchRoute(SHELL_ROUTES, path);
  return framed ? <Shell match={framed} /> : <NotFoundPage />;
}

render(
  <LocationProvider>
    <CurrentPage />
    <Confirmations />
    <Toasts />
  </LocationProvider>,
  document.body,
);
