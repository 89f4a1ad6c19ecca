import { and, eq, ne, notInArray, type SQL, sql } from "drizzle-orm";
import { alias } from "drizzle-orm/pg-core";
import { commit, isAnyOf, refuseIf, type Statement } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import type { Services } from "../../core/services.ts";
import { type Acting, commitWithEvents } from "../../events/outbox.ts";
import { INSTALLATION } from "../../events/types.ts";
import { eventsOf, type Step } from "./events.ts";
import { type Standing, vacate } from "./lifecycle.ts";
import { noSuchApp } from "./refusals.ts";
import { appDeployments, apps } from "./tables.ts";
import { holdRouteBase } from "./ui/route-bases.ts";

// Every change reads standings, decides, and commits only if what it read is still true. Otherwise it starts again.

const APPS_LOCK = 0x76726461;
export const LOCK_APPS = sql`select pg_advisory_xact_lock(${APPS_LOCK})`;
const ATTEMPTS = 25;
const OUTDATED = new Refusal("OUTDATED", "Other changes to this app kept coming first. Try again.", { status: 503 });

export type Catalog = ReadonlyMap<string, Standing>;

const current = alias(appDeployments, "current_deployment");
const previous = alias(appDeployments, "previous_deployment");

export function readStandings({ db }: Services, where: SQL | undefined) {
  return db
    .select({ app: apps, current, previous })
    .from(apps)
    .leftJoin(current, eq(current.id, apps.currentId))
    .leftJoin(previous, eq(previous.id, apps.previousId))
    .where(where)
    .orderBy(apps.installedAt, apps.name);
}

export async function requireStanding(services: Services, name: string): Promise<Standing> {
  const [standing] = await readStandings(services, eq(apps.name, name));
  if (standing) return standing;
  throw noSuchApp(name);
}

/** A condition for `readStandings`: every app that the node has, or must remove. */
export function concernsNode(nodeId: string): SQL {
  const isPlaced = sql`${apps.state} = 'INSTALLED' and ${nodeId} in (${current.nodeId}, ${previous.nodeId})`;
  return sql`(${isPlaced}) or ${apps.removals} @> ${JSON.stringify([{ nodeId }])}::jsonb`;
}

export const catalogOf = (standings: Standing[]) => new Map(standings.map((each) => [each.app.name, each]));

/** The named apps, and all that they depend on. */
export async function readCatalog(services: Services, names: string[]): Promise<Catalog> {
  const needed = sql`with recursive needed(name) as (
    select unnest(${sql.param(names)}::text[])
    union select dependency ->> 'name'
    from needed join ${apps} as needing using (name), jsonb_array_elements(needing.manifest -> 'dependencies') as dependency
  ) select name from needed`;
  return catalogOf(await readStandings(services, sql`${apps.name} in (${needed})`));
}

function writesOf({ db }: Services, before: Standing | undefined, after: Standing): Statement[] {
  const ids = { currentId: after.current?.id ?? null, previousId: after.previous?.id ?? null };
  const app = { ...after.app, ...ids, revision: after.app.revision + 1 };
  const writes: Statement[] = [db.insert(apps).values(app).onConflictDoUpdate({ target: apps.id, set: app })];
  const live = [after.current, after.previous].filter((deployment) => deployment !== null);
  for (const row of live.filter((each) => each !== before?.current && each !== before?.previous)) {
    writes.push(db.insert(appDeployments).values(row).onConflictDoUpdate({ target: appDeployments.id, set: row }));
  }
  if (before?.current && before.current.id !== ids.currentId) {
    const { id, appId, state } = appDeployments;
    const liveIds = live.map((each) => each.id);
    const superseded = and(eq(appId, app.id), notInArray(id, liveIds), ne(state, "stopped"), ne(state, "failed"));
    writes.push(db.update(appDeployments).set({ state: "stopped", notice: null }).where(superseded));
  }
  return writes;
}

interface Grounds {
  /** What the decision was made from. */
  read: Catalog;
  /** Names that were looked for, whether found or not. */
  sought?: string[];
  /** Holds if something else that the decision rests on has changed. */
  isOutdated?: SQL;
}

/** Commits the steps with their events, all or none. Several steps of one app follow on from each other. */
export async function save(acting: Acting, grounds: Grounds, steps: Step[]): Promise<void> {
  const { read, sought = [], isOutdated = sql`false` } = grounds;
  const latest = new Map<string, Standing>();
  const [event, ...events] = steps.flatMap((step) => {
    const { name } = step.after.app;
    const before = latest.get(name) ?? read.get(name);
    const after = before ? vacate(before, step.after) : step.after;
    latest.set(name, after);
    return eventsOf(before, { ...step, after });
  });
  const [write, ...writes] = [...latest].flatMap(([name, after]) => writesOf(acting, read.get(name), after));
  if (!write) return;
  writes.push(...[...latest].flatMap(([name, after]) => holdRouteBase(acting, read.get(name), after)));

  // Revisions only rise, so their sum stays the same only if each does.
  const revisions = [...read.values()].reduce((sum, { app }) => sum + app.revision, 0);
  const stored = sql`select coalesce(sum(revision), 0) from ${apps} where ${isAnyOf(apps.name, [...read.keys(), ...sought])}`;
  const checks = [
    acting.db.execute(LOCK_APPS),
    refuseIf(acting, sql`(${stored}) <> ${revisions} or ${isOutdated}`, OUTDATED),
  ] as const;
  if (event)
    await commitWithEvents(acting, INSTALLATION, { checks, events: [event, ...events], writes: [write, ...writes] });
  else await commit(acting, [...checks, write, ...writes]);
}

export const wasOutdated = (error: unknown): boolean => error instanceof Refusal && error.code === OUTDATED.code;

/** Repeats a whole read, decide and save until no other change comes between. */
export async function untilCurrent<Result>(attempt: () => Promise<Result>): Promise<Result> {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (!wasOutdated(error)) throw error;
      if (tries === ATTEMPTS) throw OUTDATED;
      await scheduler.wait(Math.random() * 10 * tries);
    }
  }
}
