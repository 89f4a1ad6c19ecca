import { eq } from "drizzle-orm";
import { includesPermission, type Permission, upstreamPermission } from "../../../contracts/app-permissions.ts";
import { RouteTable } from "../../../contracts/app-routes.ts";
import type { Api } from "../../../contracts/app-surfaces.ts";
import { Recent } from "../../../contracts/proxying/recent.ts";
import { Refusal } from "../../../core/errors.ts";
import type { Services } from "../../../core/services.ts";
import { ingressKey } from "../../nodes/ingress-key.ts";
import { nodes } from "../../nodes/tables.ts";
import { heldBy } from "../access/permissions.ts";
import { workspaceGrants } from "../access/tables.ts";
import { type Standing, servingDeployment, servingManifest } from "../lifecycle.ts";
import { readStandings } from "../store.ts";
import { apps } from "../tables.ts";
import { forwardable } from "./request-headers.ts";

/** Where an app's requests go: to a node's ingress, or straight to an upstream. `base` has no last slash. */
export interface Destination {
  base: string;
  /** Only an ingress has one. */
  key?: string;
}

/** All that the proxy needs to know of an installed app. */
export interface Target {
  name: string;
  declared: Api["routes"];
  routes: RouteTable;
  routePermissions: Api["permissions"];
  forwarded: ReadonlySet<string>;
  /** Workspaces, by id. */
  openTo: ReadonlySet<string>;
  /** The tuples that it holds itself. */
  permissions: Permission[];
  destination: Destination | Refusal;
}

const unavailable = (code: string, message: string) => new Refusal(code, message, { status: 503 });

async function destinationOf({ db, config }: Services, standing: Standing): Promise<Destination | Refusal> {
  const { name, granted } = standing.app;
  const manifest = servingManifest(standing);
  const upstream = manifest.api?.upstream;
  if (upstream) {
    return includesPermission(heldBy({ state: "INSTALLED", manifest, granted }), upstreamPermission(upstream))
      ? { base: upstream.replace(/\/$/, "") }
      : unavailable("UPSTREAM_NOT_APPROVED", `The upstream of "${name}" is not approved. Have an admin grant it.`);
  }
  const nodeId = servingDeployment(standing)?.nodeId;
  const [node] = nodeId ? await db.select().from(nodes).where(eq(nodes.id, nodeId)) : [];
  if (!node || node.status === "REVOKED") {
    return unavailable("APP_NOT_RUNNING", `"${name}" is not running. An admin can see why under Apps.`);
  }
  if (node.ingressUrl) return { base: node.ingressUrl, key: ingressKey(config.signingKeys[0], node.id) };
  const fix = "Have an admin set it under Nodes.";
  return unavailable("INGRESS_NOT_SET", `The node that runs "${name}" has no ingress address. ${fix}`);
}

async function readTarget(services: Services, name: string): Promise<Target | undefined> {
  const { workspaceId, object } = workspaceGrants;
  const [[standing], grants] = await Promise.all([
    readStandings(services, eq(apps.name, name)),
    services.db
      .select({ workspaceId })
      .from(workspaceGrants)
      .where(eq(object, `app:${name}`)),
  ]);
  if (standing?.app.state !== "INSTALLED") return undefined;
  const { api } = servingManifest(standing);
  return {
    name,
    declared: api?.routes ?? [],
    routes: new RouteTable(api?.routes ?? []),
    routePermissions: api?.permissions ?? [],
    forwarded: forwardable(api?.forwardHeaders ?? []),
    openTo: new Set(grants.map((grant) => grant.workspaceId)),
    permissions: heldBy(standing.app),
    destination: await destinationOf(services, standing),
  };
}

const targets = new Recent<Target | undefined>(200);

export function findTarget(services: Services, name: string, isAfresh: boolean) {
  const ask = () => readTarget(services, name);
  return isAfresh ? targets.refresh(name, ask) : targets.get(services, name, ask);
}
