import { type SQLWrapper, sql } from "drizzle-orm";
import type { Statement } from "../../../core/database.ts";
import type { Services } from "../../../core/services.ts";
import type { Standing } from "../lifecycle.ts";
import { appDeployments, apps } from "../tables.ts";
import { routeBaseOf } from "./plan.ts";

const claimed = (standing?: Standing): string | undefined =>
  standing?.app.state === "INSTALLED" ? routeBaseOf(standing.app.manifest) : undefined;

/** `routeBaseOf`, in SQL. */
const baseIn = (manifest: SQLWrapper) =>
  sql`case when ${manifest} -> 'ui' is not null then coalesce(${manifest} #>> '{ui,routeBase}', '/apps/' || ${apps.name}) end`;

/**
 * Refuses a change that gives an installed app the route base of another, or of another's older version that still
 * serves. It runs after the change's writes, so it also sees the dependencies that are installed with it.
 */
export function holdRouteBase({ db }: Services, before: Standing | undefined, after: Standing): Statement[] {
  const base = claimed(after);
  if (!base || base === claimed(before)) return [];
  const message = `"${after.app.name}" cannot be shown at ${base}, since "%s" is. Give one of them another ui.routeBase.`;
  return [
    db.execute(sql`select refuse('ROUTE_BASE_TAKEN', format(${message}, ${apps.name})) from ${apps}
      left join ${appDeployments} on ${appDeployments.id} = ${apps.previousId} and ${appDeployments.state} not in ('stopped', 'failed')
      where ${apps.state} = 'INSTALLED' and ${apps.id} <> ${after.app.id}
        and ${base} in (${baseIn(apps.manifest)}, ${baseIn(appDeployments.manifest)})`),
  ];
}
