import type { Permission } from "../../contracts/app-permissions.ts";
import { Refusal } from "../../core/errors.ts";
import { asksOf, withGrants } from "./access/permissions.ts";
import { inDependencyOrder } from "./dependencies.ts";
import type { Step } from "./events.ts";
import { deploy, type Standing } from "./lifecycle.ts";
import { refuseFields } from "./refusals.ts";
import { lackingKeys, stageOf } from "./setting-values.ts";
import type { AppDeployment } from "./tables.ts";

/** Deploys the app's manifest, with whatever its tag stands for when the node pulls it. */
export function deployLatest(standing: Standing, reason: AppDeployment["reason"]): Standing {
  if (standing.app.manifest.external) return standing;
  return deploy(standing, reason, { manifest: standing.app.manifest, stage: stageOf(standing.app), digest: null });
}

function install(standing: Standing, chosen?: Permission[] | null): Step {
  const { app } = standing;
  const lacking = lackingKeys(app).map((field) => ({ field, message: "needs a value" }));
  if (lacking.length > 0) {
    throw refuseFields(
      `"${app.name}" cannot be installed until updateSettings has filled in its required settings.`,
      lacking,
    );
  }
  const granted = withGrants([], asksOf(app.manifest), chosen);
  const installed = { ...standing, app: { ...app, granted, state: "INSTALLED" as const, installedAt: new Date() } };
  return { after: deployLatest(installed, "install"), type: "APP_INSTALLED" };
}

/**
 * The steps that install whichever of an app and its dependencies are not installed yet, dependencies first.
 *
 * @param chosen Of what they ask for, the only permissions to grant.
 */
export function installSteps(
  catalog: ReadonlyMap<string, Standing>,
  name: string,
  chosen?: Permission[] | null,
): Step[] {
  const { order, missing } = inDependencyOrder(catalog, [name]);
  if (missing.length > 0) {
    const causes = missing.map((each) => `"${each.neededBy}" needs "${each.name}", which is not registered.`);
    throw new Refusal("MISSING_DEPENDENCY", `${causes.join(" ")} Register what is missing first.`);
  }
  return order.filter(({ app }) => app.state !== "INSTALLED").map((standing) => install(standing, chosen));
}
