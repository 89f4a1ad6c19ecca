import { isDeepStrictEqual } from "node:util";
import { eq, or, sql } from "drizzle-orm";
import type { Workload } from "../nodes/workload.ts";
import { prepareDatabase, withDatabases } from "./database/containers.ts";
import { inDependencyOrder } from "./dependencies.ts";
import { desiredOn } from "./desired.ts";
import { assignments, isOver } from "./lifecycle.ts";
import { tended, withNotice } from "./placement.ts";
import { catalogOf, concernsNode, readStandings, save, wasOutdated } from "./store.ts";
import { apps } from "./tables.ts";

const RETRY_MS = 30_000;
const isInstalled = eq(apps.state, "INSTALLED");

export const appWorkload: Workload = {
  async placed(services) {
    return (await readStandings(services, isInstalled)).flatMap((standing) =>
      [...assignments(standing)].flatMap(([nodeId, assigned]) => {
        const { previous } = standing;
        const live = [assigned, previous].find((each) => each?.nodeId === nodeId && !isOver(each));
        return live ? [{ nodeId, kind: "app" as const, memoryMb: live.manifest.resources.memoryMb }] : [];
      }),
    );
  },

  async tend(services, fleet) {
    const catalog = catalogOf(await readStandings(services, or(isInstalled, sql`${apps.removals} <> '[]'`)));
    let due: Date | undefined;
    // Dependencies first, so that an app sees where they are going.
    for (const before of inDependencyOrder(catalog, catalog.keys()).order) {
      const obstacle = await prepareDatabase(services, before);
      if (obstacle) due ??= new Date(Date.now() + RETRY_MS);
      const after = obstacle ? withNotice(before, obstacle) : tended(before, catalog, fleet);
      if (isDeepStrictEqual(before, after)) continue;
      catalog.set(after.app.name, after);
      try {
        await save({ ...services, actor: {} }, { read: catalogOf([before]) }, [{ after }]);
      } catch (error) {
        if (!wasOutdated(error)) throw error;
        due = new Date();
      }
    }
    return due;
  },

  async desired(services, { id }) {
    const standings = await readStandings(services, concernsNode(id));
    const desired = desiredOn(id, standings);
    return { ...desired, apps: await withDatabases(services, desired.apps, standings) };
  },
};
