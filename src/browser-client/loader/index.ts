import { isUnder, type LoaderPlan, type ShellState, type ToLoader, type ToShell } from "../../contracts/app-ui.ts";
import { here, shareHistory } from "./history.ts";
import { Lifecycle } from "./lifecycle.ts";

// The page in the console's frame, on an app's own host. It runs the app's code, and does the talking to the console.

const { dataset } = document.getElementById("veranda-loader") as HTMLElement;
const consoleOrigin = dataset.console ?? "";
const plan: LoaderPlan = JSON.parse(dataset.plan ?? "");
const { name, routeBase, revision } = plan;

const tell = (message: ToShell): void => parent.postMessage(message, consoleOrigin);

function start(): void {
  const container = document.getElementById("app") as HTMLElement;
  const lifecycle = new Lifecycle(plan, tell);
  let state: ShellState | undefined;

  function show(): void {
    if (!state) return;
    document.documentElement.dataset.theme = state.theme;
    const path = here().slice(routeBase.length).replace(/^\/?/, "/");
    const apiBaseUrl = `${location.origin}/api/apps/${name}`;
    lifecycle.show({ ...state, container, appName: name, apiBaseUrl, routeBase, path, navigate });
  }

  const shared = shareHistory(routeBase, show, (url, replace) => tell({ type: "veranda:navigated", url, replace }));

  function navigate(path: string, { replace = false } = {}): void {
    shared.navigate(routeBase + path.replace(/^\/?/, "/").replace(/^\/(?=$|[?#])/, ""), replace);
  }

  addEventListener("message", ({ source, origin, data }: MessageEvent<ToLoader>) => {
    if (source !== parent || origin !== consoleOrigin) return;
    if (data.type === "veranda:go") shared.follow(data.url);
    if (data.type === "veranda:unmount") lifecycle.close();
    if (data.type !== "veranda:state") return;
    state = data.state;
    show();
  });
  // A page that is kept for the Back button comes back as it was.
  addEventListener("pagehide", ({ persisted }) => persisted || lifecycle.unmount());
  tell({ type: "veranda:hello", url: here(), revision });
}

if (parent !== window) start();
else location.replace(consoleOrigin + (isUnder(routeBase, location.pathname) ? here() : routeBase));
