import type { LoaderPlan } from "./app-ui.ts";
import type { ProxyTicket } from "./proxying/ticket.ts";
import type { Traffic } from "./traffic.ts";

// What the edge and the API say to each other, over the service binding and through the viewer's browser.

/** Opens one webapp, and nothing else. */
export const WEBAPP_COOKIE = "__Host-veranda_webapp";

/** Where the console sends a viewer back to, on the webapp's host, with a `token`. */
export const SIGN_IN_PATH = "/_veranda/sign-in";

/** Where the edge sends a viewer, on the console's host, with `next` and `state`. */
export function handOffPath(webappId: string): string {
  return `/webapps/${webappId}/auth-token/`;
}

/** All that the edge needs to serve a webapp. */
export interface Site {
  id: string;
  slug: string;
  workspaceId: string;
  workspaceSlug: string;
  /** Whether anyone may open it. A preview never is public. */
  isPublic: boolean;
  /** The manifest to serve. Empty while nothing is published. */
  shards: string[];
  /** The manifests that were served before, the latest first. Tabs that are still open need their hashed assets. */
  earlier: string[][];
  singlePage: boolean;
  embed: Embed | null;
  /** Whether it is private and has a scope for tables, so that /api/data/ is their API and not a folder of its own. */
  usesTables?: boolean;
  /** Present for an app's interface. That belongs to no workspace, so the workspace's id and slug are empty. */
  app?: LoaderPlan;
}

/** What an iframe or Superset webapp shows in place of files. */
export interface Embed {
  title: string;
  /** The page to frame, or Superset's address. */
  url: string;
  dashboardId: string | null;
}

/** Where a Superset webapp's page gets its `GuestToken`. */
export const GUEST_TOKEN_PATH = "/_veranda/guest-token";

export type GuestToken = { token: string } | { problem: string };

export type ViewerStanding = "member" | "outsider" | "signed-out";

export interface SignInResult {
  /** The path and query that the viewer first asked for. */
  next: string;
  /** Absent when the token is expired, used, or meant for another webapp or browser. */
  cookie?: string;
}

/** The API logs a failure under the `requestId`. An edge of an earlier release gives none. */
export interface Gateway {
  findSite(siteName: string, requestId?: string): Promise<Site | null>;
  checkViewer(webappId: string, siteName: string, cookie: string, requestId?: string): Promise<ViewerStanding>;
  /** @param nonce The secret in the browser's hand-off cookie, whose SHA-256 went to the console as `state`. */
  finishSignIn(webappId: string, token: string, nonce: string, requestId?: string): Promise<SignInResult>;
  /** Null for someone who may not see the site. */
  guestToken(siteName: string, cookie: string, requestId?: string): Promise<GuestToken | null>;
  /**
   * Null unless the cookie's holder may call that app from this app's host.
   *
   * @param sent The requests made on earlier tickets since the last call, which count towards the holder's limit.
   */
  proxyTicket(
    siteName: string,
    cookie: string,
    appName: string,
    sent: number,
    requestId?: string,
  ): Promise<ProxyTicket | null>;
  /** Touches no database. */
  reportTraffic(traffic: Traffic): Promise<void>;
  /** A webapp's GraphQL endpoint and tables, the proxy on an app's host, and the storage host. */
  fetch(request: Request): Promise<Response>;
}

/**
 * A framed private webapp cannot count on the console's cookie, so it signs in through its parent: it posts
 * `FrameSignIn` to the console, which calls `signInWebappFrame` and posts `FrameSignedIn` back.
 */
export interface FrameSignIn {
  type: "veranda:sign-in";
  next: string;
  state: string;
}

export interface FrameSignedIn {
  type: "veranda:signed-in";
  url: string;
}
