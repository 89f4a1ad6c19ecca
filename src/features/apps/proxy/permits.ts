import { grantOf, type IngressGrant, IngressSigner } from "../../../contracts/ingress.ts";
import { LIFETIMES } from "../../../contracts/limits.ts";
import type { WorkspaceAccess } from "../../../core/caller.ts";
import { Refusal } from "../../../core/errors.ts";
import type { Services } from "../../../core/services.ts";
import { identityToken } from "./identity.ts";
import { type CallingApp, heldPermissions, openWorkspaces } from "./rights.ts";
import type { Target } from "./targets.ts";

interface User {
  userId: string;
  /** All that the user can reach. The proxy picks those that the called app is open to. */
  workspaces: readonly WorkspaceAccess[];
}

export type ProxyCaller =
  /** On the UI host of the app `hostApp`, whose cookie and Origin have been checked. */
  (User & { kind: "person"; hostApp: string }) | (User & { kind: "token" }) | (CallingApp & { kind: "app" });

/** What all of one caller's requests to one app carry. */
export interface Permit {
  base: string;
  permissions: string[];
  identity: string;
  grant: IngressGrant | undefined;
  signer: IngressSigner | undefined;
}

/** A target and a caller are each read anew within a second, and their permit goes with them. */
const permits = new WeakMap<Target, WeakMap<ProxyCaller, Permit>>();

async function issue(services: Services, target: Target, caller: ProxyCaller, app: CallingApp | undefined) {
  const { name, destination } = target;
  if (destination instanceof Refusal) throw destination;
  const workspaces = caller.kind === "app" ? [] : openWorkspaces(target, caller.workspaces);
  const permissions = heldPermissions(target, workspaces[0]?.role, app);
  const sub = caller.kind === "app" ? `app:${caller.name}` : caller.userId;
  const callingApp = caller.kind === "app" ? caller.name : caller.kind === "person" ? caller.hostApp : undefined;
  const identity = await identityToken(services, {
    aud: name,
    sub,
    kind: caller.kind,
    workspaces,
    permissions,
    callingApp,
  });
  const expiresAt = Date.now() + LIFETIMES.ingressSignature * 1000;
  const grant = destination.key === undefined ? undefined : grantOf(destination.key, name, identity, expiresAt);
  const permit = { base: destination.base, permissions, identity, grant, signer: grant && new IngressSigner(grant) };
  permits.set(target, (permits.get(target) ?? new WeakMap()).set(caller, permit));
  return permit;
}

/** @param app The app whose tuples count, if any do. */
export function permitFor(
  services: Services,
  target: Target,
  caller: ProxyCaller,
  app: CallingApp | undefined,
): Permit | Promise<Permit> {
  return permits.get(target)?.get(caller) ?? issue(services, target, caller, app);
}
