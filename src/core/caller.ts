import type { Permission } from "../contracts/app-permissions.ts";
import type { Scope } from "../contracts/scopes.ts";

export const ROLES = ["VIEWER", "EDITOR", "ADMIN"] as const;
export type Role = (typeof ROLES)[number];

export interface WorkspaceAccess {
  id: string;
  slug: string;
  role: Role;
}

interface SignedIn {
  userId: string;
  /** Every workspace that this request can reach. For a token or a webapp, that is its own alone. */
  workspaces: WorkspaceAccess[];
}

export interface SessionCaller extends SignedIn {
  kind: "session";
  sessionId: string;
  isInstallationAdmin: boolean;
}

export interface TokenCaller extends SignedIn {
  kind: "token";
  tokenId: string;
}

export interface WebappCaller extends SignedIn {
  kind: "webapp";
  sessionId: string;
  webappId: string;
  scopes: readonly Scope[];
}

/** A running pipeline. It is an editor of its workspace, whatever the role of the author that `userId` names. */
export interface RunCaller extends SignedIn {
  kind: "run";
  runId: string;
  /** Where it reached the API, which may be the only host that it can reach. */
  origin: string;
}

/** An app that signed its request. It reaches the RPC services and the proxy, and never GraphQL. */
export interface AppCaller {
  kind: "app";
  userId: null;
  workspaces: readonly never[];
  name: string;
  /** Null until it has registered. */
  appId: string | null;
  /** Of the certificate that it signed for. */
  fingerprint: string;
  isInstalled: boolean;
  permissions: readonly Permission[];
}

export interface AnonymousCaller {
  kind: "anonymous";
  userId: null;
  workspaces: readonly never[];
}

/** Who is asking. It is read from Postgres on every request, so a withdrawn right ends at once. */
export type Caller = SignedInCaller | AppCaller | AnonymousCaller;
export type SignedInCaller = SessionCaller | TokenCaller | WebappCaller | RunCaller;

export const ANONYMOUS: AnonymousCaller = { kind: "anonymous", userId: null, workspaces: [] };
