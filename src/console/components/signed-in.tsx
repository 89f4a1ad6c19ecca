import type { ComponentChildren } from "preact";
import { useLocation } from "preact-iso/router";
import { useAction, useLoad } from "../api/hooks.ts";
import { currentUser, signOut, type User } from "../api/session.ts";
import { Button } from "./button.tsx";
import { Brand, Porch } from "./layout.tsx";
import { Loaded, Notice } from "./states.tsx";

const LINKS = { "/": "Webapps", "/account": "Account" };

function NavigationBar({ user }: { user: User }) {
  const { path } = useLocation();
  const { isBusy, problem, run } = useAction();

  async function leave() {
    await signOut();
    location.assign("/login");
  }

  return (
    <header class="bar">
      <div>
        <Brand />
        <nav aria-label="Main">
          {Object.entries(LINKS).map(([href, name]) => (
            <a key={href} href={href} aria-current={href === path ? "page" : undefined}>
              {name}
            </a>
          ))}
        </nav>
        <span class="who muted" title={user.email}>
          {user.displayName}
        </span>
        <Button kind="quiet" isBusy={isBusy} onClick={() => run(leave)}>
          Sign out
        </Button>
      </div>
      {problem && <Notice tone="problem">You are still signed in. {problem}</Notice>}
    </header>
  );
}

/** Frames a page that needs an account, and sends anyone without one to sign in first. */
export function SignedIn({ children }: { children: (user: User) => ComponentChildren }) {
  const { path, url, route } = useLocation();
  const load = useLoad(async () => {
    const user = await currentUser();
    if (!user) route(url === "/" ? "/login" : `/login?${new URLSearchParams({ next: url })}`, true);
    return user ?? undefined;
  }, path);

  if (!load.data) {
    return (
      <Porch>
        <Loaded load={load}>{children}</Loaded>
      </Porch>
    );
  }
  return (
    <>
      <NavigationBar user={load.data} />
      {children(load.data)}
    </>
  );
}
