/**
 * A container's labels cannot change, so its name carries its role, and a later agent carries on from there.
 *
 * Docker's DNS ignores letter case and its container names do not. So three containers can answer to `app-<name>`,
 * and a switch passes the name from one to the next without a moment in which it resolves to nothing.
 */
const PUBLIC_PREFIXES = { serving: "app-", joining: "APP-", leaving: "App-" } as const;
const PRIVATE_ROLES = ["starting", "unready", "unhealthy", "ended", "draining"] as const;

type PublicRole = keyof typeof PUBLIC_PREFIXES;
export type Role = PublicRole | (typeof PRIVATE_ROLES)[number];

/** Whether `app-<name>` leads to a container in this role. */
export const isPublic = (role: Role): role is PublicRole => role in PUBLIC_PREFIXES;

/** @param unique Tells apart the containers of one app in a role that several can have. */
export function containerName(app: string, role: Role, unique = ""): string {
  return isPublic(role) ? PUBLIC_PREFIXES[role] + app : `veranda-${app}-${unique}-${role}`;
}

/** A container that somebody renamed has to pass a probe again, like a new one. */
export function roleOf(app: string, name: string): Role {
  const publicRole = (Object.keys(PUBLIC_PREFIXES) as PublicRole[]).find((role) => name === containerName(app, role));
  return publicRole ?? PRIVATE_ROLES.find((role) => name.endsWith(`-${role}`)) ?? "starting";
}

/** No app has two hyphens in a row in its name. */
export const volumeName = (app: string, volume: string): string => `app-${app}--${volume}`;

export const LABELS = {
  app: "veranda.app",
  deployment: "veranda.deployment",
  digest: "veranda.digest",
  restarts: "veranda.restarts",
  streak: "veranda.streak",
  cause: "veranda.cause",
  volume: "veranda.volume",
} as const;
