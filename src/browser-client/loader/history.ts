import { isUnder } from "../../contracts/app-ui.ts";

export const here = (): string => location.pathname + location.search + location.hash;

interface SharedHistory {
  /** Goes to an address for the app, as a link does. */
  navigate(url: string, replace: boolean): void;
  /** Goes to where the console has gone. */
  follow(url: string): void;
}

/** The link that a click would follow in this frame. */
function followedLink(event: MouseEvent): HTMLAnchorElement | undefined {
  const isPlain = event.button === 0 && !(event.metaKey || event.ctrlKey || event.shiftKey || event.altKey);
  const link = event.composedPath().find((node) => node instanceof HTMLAnchorElement);
  const staysHere = link && !link.hasAttribute("download") && ["", "_self"].includes(link.target);
  return isPlain && staysHere && !event.defaultPrevented ? link : undefined;
}

/**
 * A frame and its parent share one Back button, so only the console adds entries. Here `pushState` replaces, and
 * the console's moves arrive as `popstate`: an app's router behaves as it does in a tab of its own.
 */
export function shareHistory(
  routeBase: string,
  onMove: () => void,
  report: (url: string, replace: boolean) => void,
): SharedHistory {
  const replaceState = history.replaceState.bind(history);
  /** Routers keep such things as the scroll position in an entry's state. */
  const states = new Map<string, unknown>();
  let reported = here();

  function moved(replace: boolean): void {
    if (here() === reported) return;
    reported = here();
    if (!isUnder(routeBase, location.pathname)) {
      console.warn(`The console cannot follow to ${reported}. Give the app's router ${routeBase} as its base.`);
      return;
    }
    report(reported, replace);
    onMove();
  }

  const write = (replace: boolean) => (state: unknown, _: string, url?: string | URL | null) => {
    states.set(here(), history.state);
    replaceState(state, "", url);
    moved(replace);
  };
  history.pushState = write(false);
  history.replaceState = write(true);

  function announce(oldURL: string): void {
    dispatchEvent(new PopStateEvent("popstate", { state: history.state }));
    if (new URL(oldURL).hash === location.hash) return;
    dispatchEvent(new HashChangeEvent("hashchange", { oldURL, newURL: location.href }));
    document.getElementById(location.hash.slice(1))?.scrollIntoView();
  }

  function navigate(url: string, replace: boolean): void {
    const oldURL = location.href;
    write(replace)(null, "", url);
    if (location.href !== oldURL) announce(oldURL);
  }

  // Setting `location.hash` makes an entry of the frame's own, which cannot be prevented.
  addEventListener("popstate", ({ isTrusted }) => isTrusted && moved(true));
  addEventListener(
    "click",
    (event) => {
      // Added at the last moment, so that it comes after any router's own listener on the window.
      const listener = (same: MouseEvent): void => {
        const link = same === event && followedLink(event);
        if (!link || link.origin !== location.origin || !isUnder(routeBase, link.pathname)) return;
        event.preventDefault();
        navigate(link.href, false);
      };
      addEventListener("click", listener, { once: true });
    },
    { capture: true },
  );

  return {
    navigate,
    follow(url) {
      if (url === here()) return;
      const oldURL = location.href;
      states.set(here(), history.state);
      replaceState(states.get(url) ?? null, "", url);
      reported = here();
      announce(oldURL);
      onMove();
    },
  };
}
