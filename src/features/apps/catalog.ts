import { and, desc, eq, exists, isNotNull, lt, notInArray, sql } from "drizzle-orm";
import { needsOf } from "../../contracts/app-manifest.ts";
import type { Permission } from "../../contracts/app-permissions.ts";
import { requireInstallationAdmin } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { inDependencyOrder } from "./dependencies.ts";
import type { Step } from "./events.ts";
import { deployLatest, installSteps } from "./installing.ts";
import { deploy, ranWell, type Standing, uninstall } from "./lifecycle.ts";
import { noSuchApp } from "./refusals.ts";
import { withManifest } from "./setting-values.ts";
import { type Catalog, catalogOf, readCatalog, requireStanding, save, untilCurrent } from "./store.ts";
import { type AppDeployment, appDeployments, apps } from "./tables.ts";

export async function requireApp(ctx: Context, name: string): Promise<Standing> {
  requireInstallationAdmin(ctx, "manages apps");
  return requireStanding(ctx, name);
}

export async function requireInstalled(ctx: Context, name: string): Promise<Standing> {
  const standing = await requireApp(ctx, name);
  if (standing.app.state === "INSTALLED") return standing;
  throw new Refusal("NOT_INSTALLED", `"${name}" is not installed. Install it first.`);
}

async function requireContainer(ctx: Context, name: string): Promise<Standing> {
  const standing = await requireInstalled(ctx, name);
  if (!standing.app.manifest.external) return standing;
  throw new Refusal("NO_CONTAINER", `"${name}" runs outside a container. Restart it where it runs.`);
}

/** Saves a step that gives an app another manifest. If it is installed, so are its new dependencies. */
export async function adopt(ctx: Context, read: Catalog, step: Step): Promise<Standing> {
  const { name, state } = step.after.app;
  const catalog = new Map(read).set(name, step.after);
  const sought = [name, ...inDependencyOrder(catalog, [name]).missing.map((each) => each.name)];
  await save(ctx, { read, sought }, [...(state === "INSTALLED" ? installSteps(catalog, name) : []), step]);
  return step.after;
}

/** The apps that installing this one would install. */
export async function toInstall(ctx: Context, name: string): Promise<Standing[]> {
  requireInstallationAdmin(ctx, "installs apps");
  return inDependencyOrder(await readCatalog(ctx, [name]), [name]).order.filter(({ app }) => app.state !== "INSTALLED");
}

export async function installApp(ctx: Context, name: string, chosen?: Permission[] | null): Promise<Standing> {
  requireInstallationAdmin(ctx, "installs apps");
  return untilCurrent(async () => {
    const read = await readCatalog(ctx, [name]);
    const before = read.get(name);
    if (!before) throw noSuchApp(name);
    // Installing again is what people try when a deployment has failed.
    const retry =
      !before.app.manifest.external && before.current?.state === "failed"
        ? [{ after: deployLatest(before, "redeploy") }]
        : [];
    const steps = before.app.state === "INSTALLED" ? retry : installSteps(read, name, chosen);
    await save(ctx, { read }, steps);
    return steps.at(-1)?.after ?? before;
  });
}

/** The installed apps that need this one, in their manifest or in an older version that still serves. */
function dependentsOf({ db }: Context, name: string) {
  const link = sql`${JSON.stringify({ dependencies: [{ name, optional: false }] })}::jsonb`;
  const serving = and(eq(appDeployments.id, apps.previousId), notInArray(appDeployments.state, ["stopped", "failed"]));
  return db
    .select({ name: apps.name })
    .from(apps)
    .leftJoin(appDeployments, serving)
    .where(sql`${apps.state} = 'INSTALLED' and (${apps.manifest} @> ${link} or ${appDeployments.manifest} @> ${link})`);
}

export function uninstallApp(ctx: Context, name: string, deleteVolumes: boolean): Promise<Standing> {
  return untilCurrent(async () => {
    const before = await requireApp(ctx, name);
    if (before.app.state !== "INSTALLED" && !(deleteVolumes && before.app.volumesNodeId)) return before;
    const dependents = dependentsOf(ctx, name);
    const names = (await dependents).map((each) => `"${each.name}"`).sort();
    if (names.length > 0) {
      const those = names.length > 1 ? "those apps" : "that app";
      throw new Refusal("APP_IN_USE", `"${name}" is needed by ${names.join(", ")}. Uninstall ${those} first.`);
    }
    const after = uninstall(before, deleteVolumes);
    await save(ctx, { read: catalogOf([before]), isOutdated: exists(dependents) }, [
      { after, type: "APP_UNINSTALLED" },
    ]);
    return after;
  });
}

export function redeployApp(ctx: Context, name: string): Promise<Standing> {
  return untilCurrent(async () => {
    const before = await requireContainer(ctx, name);
    const after = deployLatest(before, "redeploy");
    await save(ctx, { read: catalogOf([before]) }, [{ after }]);
    return after;
  });
}

/** A move, or a redeploy that found the same image, changed nothing: going back to before it would change nothing either. */
async function rollbackTarget({ db }: Context, { app, current }: Standing): Promise<AppDeployment> {
  const { appId, number, startedAt, hasFailed, digest, manifest } = appDeployments;
  const isEarlierAndGood = and(lt(number, current?.number ?? 0), isNotNull(startedAt), eq(hasFailed, false));
  const differs =
    current && ranWell(current)
      ? sql`(${digest}, ${manifest}) is distinct from (${current.digest}::text, ${JSON.stringify(current.manifest)}::jsonb)`
      : undefined;
  const [target] = await db
    .select()
    .from(appDeployments)
    .where(and(eq(appId, app.id), isEarlierAndGood, differs))
    .orderBy(desc(number))
    .limit(1);
  if (target) return target;
  const message = `"${app.name}" has no earlier deployment that ran well and differs from this one. Register another version.`;
  throw new Refusal("NO_ROLLBACK", message);
}

export function rollbackApp(ctx: Context, name: string): Promise<Standing> {
  return untilCurrent(async () => {
    const before = await requireContainer(ctx, name);
    const target = await rollbackTarget(ctx, before);
    const read = new Map(await readCatalog(ctx, needsOf(target.manifest))).set(name, before);
    const app = await withManifest(ctx.config, before.app, target.manifest);
    return adopt(ctx, read, { after: deploy({ ...before, app: { ...app, pendingUpdate: null } }, "rollback", target) });
  });
}
