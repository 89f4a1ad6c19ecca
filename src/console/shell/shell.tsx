import { Menu as MenuIcon, SearchX } from "lucide-preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { useLoad } from "../api/hooks.ts";
import { currentUser } from "../api/session.ts";
import { Button, LinkButton } from "../components/button.tsx";
import { Dialog } from "../components/dialog.tsx";
import { Brand, Page, Porch } from "../components/layout.tsx";
import { Empty, Loaded } from "../components/states.tsx";
import { loadSession, type Session, SessionContext } from "./context.ts";
import { LazyPage, type Match } from "./lazy-page.tsx";
import { Sidebar } from "./sidebar.tsx";

function Closed({ title, children }: { title: string; children: string }) {
  return (
    <Page title={title}>
      <Empty icon={SearchX} title="Nothing to show here">
        <p class="muted">{children}</p>
        <LinkButton href="/">Go to your webapps</LinkButton>
      </Empty>
    </Page>
  );
}

function Guarded({ match, session }: { match: Match; session: Session }) {
  const { path } = useLocation();
  if (session.asked !== undefined && !session.workspace) {
    return (
      <Closed title="Workspace not found">
        It does not exist, or you are not a member. Ask its admin for an invitation.
      </Closed>
    );
  }
  if (path.startsWith("/admin/") && !session.isAdmin) {
    return <Closed title="For installation admins">Your account does not manage this installation.</Closed>;
  }
  // Another tab of the same thing keeps the page's state; another thing starts afresh.
  const { tab: _, ...subject } = match.params;
  return <LazyPage key={JSON.stringify(subject)} {...match} />;
}

/** Asks again at every page, so that an ended session or a changed role shows at once. */
function useFreshSession(slug?: string) {
  const { path, url, route } = useLocation();
  const load = useLoad(async () => {
    const session = await loadSession(slug).catch(async (error) => {
      // Without a session, asking for workspaces is an error like any other.
      if (await currentUser()) throw error;
      return undefined;
    });
    if (!session) route(url === "/" ? "/login" : `/login?${new URLSearchParams({ next: url })}`, true);
    return session;
  }, path);

  const last = useRef<Session>(undefined);
  last.current = load.data ?? last.current;
  const known = last.current;
  if (!known || known.asked === slug) return { load, known, session: known };
  const workspace = known.workspaces.find((each) => each.slug === slug);
  return { load, known, session: workspace || !slug ? { ...known, asked: slug, workspace } : undefined };
}

/** Frames a page that needs an account, and sends anyone without one to sign in first. */
export function Shell({ match }: { match: Match }) {
  const { path } = useLocation();
  const { load, known, session } = useFreshSession(match.params.workspace);
  const [isDrawerOpen, setDrawerOpen] = useState(false);
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    setDrawerOpen(false);
    scrollTo(0, 0);
  }, [path]);

  const waiting = <Loaded load={{ ...load, data: undefined }}>{() => null}</Loaded>;
  if (!known) return <Porch>{waiting}</Porch>;
  return (
    <SessionContext.Provider value={{ ...(session ?? known), reload: load.reload }}>
      <div class="shell">
        <button type="button" class="button skip" onClick={() => main.current?.focus()}>
          Skip to content
        </button>
        <header class="top-bar">
          <Button kind="quiet" icon={MenuIcon} label="Open the menu" onClick={() => setDrawerOpen(true)} />
          <Brand />
        </header>
        <aside class="sidebar">
          <Brand />
          <Sidebar />
        </aside>
        {isDrawerOpen && (
          <Dialog title="Menu" kind="drawer" onClose={() => setDrawerOpen(false)}>
            <Sidebar />
          </Dialog>
        )}
        <main ref={main} tabIndex={-1}>
          {session ? <Guarded match={match} session={session} /> : <div class="page">{waiting}</div>}
        </main>
      </div>
    </SessionContext.Provider>
  );
}
