import { routingWarnings } from "../../contracts/routing/warnings.ts";
import { planUpload, type SourceFile, TABLES_IGNORED, type UploadPlan, uploadSite } from "../../transfer/index.ts";
import { CliError, errorMessage, usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { historyOf } from "../project/history.ts";
import { findPlace, hasBuildScript } from "../project/place.ts";
import { rememberTarget } from "../project/remember.ts";
import { checkScopes, scopeWarnings } from "../scopes/check.ts";
import { scanSite } from "../scopes/scan.ts";
import { declaredIn } from "../tables/declared.ts";
import { applyAgreed } from "../tables/plan.ts";
import { changedTables, showSteps } from "../tables/report.ts";
import { shortId, someOf } from "../terminal.ts";
import { findTarget, requireMeant, requireStatic, type Target } from "../webapps/find.ts";
import { compare, hashesOf, manifestOf } from "../webapps/manifest.ts";
import { publishUploaded, type WebappSettings } from "./publish.ts";
import { linkWarnings } from "./read-site.ts";
import { readSource } from "./read-source.ts";
import { accessSummary, showChanges, showProgress, uploadSummary } from "./report.ts";
import { type DeployFlags, overridesOf, settingsFor } from "./settings.ts";
import { settleTables, type TableChange } from "./tables.ts";

interface Deployment {
  run: Invocation<DeployFlags>;
  target: Target;
  files: SourceFile[];
  plan: UploadPlan;
  settings: WebappSettings;
  tables: TableChange;
}

function outdated({ name }: Target): CliError {
  const fix = 'Run "veranda pull" to get those changes, or add --force to replace them.';
  const message = `"${name}" was changed elsewhere since this folder last deployed or pulled it. ${fix}`;
  return new CliError(message, { kind: "conflict", code: "OUTDATED_VERSION" });
}

/** The version that the deploy may replace, if this folder knows of one. The server checks too, but only after the upload. */
async function baseOf(run: Invocation, target: Target, files: SourceFile[]): Promise<string | undefined> {
  const { api, webapp, workspaceSlug, place } = target;
  const known = webapp && (await historyOf(run, place.source, webapp.id).read()).published;
  if (!known || known === webapp.publishedVersion) return known;
  // The same files may have gone up from elsewhere: by CI, as a draft, or in a deploy whose answer was lost.
  const live = await manifestOf(target, webapp.slug, webapp.publishedVersion);
  const own = live.size === files.length ? (await planUpload(api.connection, workspaceSlug, files)).files : undefined;
  if (own?.every(({ path, sha256 }) => live.get(path) === sha256)) return webapp.publishedVersion ?? undefined;
  throw outdated(target);
}

function accessAfter({ target: { webapp }, settings }: Deployment) {
  const isPublic = settings.isPublic ?? webapp?.isPublic ?? false;
  return { isPublic, scopes: settings.allowedOperations ?? webapp?.scopes ?? [] };
}

/** Advice, so its own failure does not fail a deploy. */
async function reviewScopes(deployment: Deployment) {
  const { run, target, files, plan, settings } = deployment;
  const { isPublic, scopes } = accessAfter(deployment);
  try {
    const found = await scanSite(run.shell.env, target.place.source, files, hashesOf(plan.files));
    const report = await checkScopes(target.api, found, isPublic ? [] : scopes);
    if (!isPublic) return { ...report, warnings: scopeWarnings(report, scopes) };
    const callers = [...new Set(report.refused.flatMap((each) => each.files))];
    const unused = settings.tables?.length ? "its pages cannot reach its tables" : "its scopes have no effect";
    const effect = callers.length > 0 ? `the requests in ${someOf(callers, 3)} will fail` : unused;
    const isNews = callers.length > 0 || scopes.length > 0;
    return { ...report, warnings: isNews ? [`A public webapp has no API, so ${effect}. --private gives it one.`] : [] };
  } catch (error) {
    return { refused: [], missingScopes: [], warnings: [`The scopes were not checked: ${errorMessage(error)}`] };
  }
}

async function rehearse(deployment: Deployment) {
  const { run, target, files, plan, tables } = deployment;
  const { webapp, name, workspaceSlug } = target;
  const { isPublic, scopes } = accessAfter(deployment);
  const changes = compare(await manifestOf(target, webapp?.slug ?? "", webapp?.publishedVersion), hashesOf(plan.files));
  const byPath = new Map(files.map((file) => [file.path, file]));
  const read = (file: SourceFile) => file.read(0, file.size);
  const warnings = await routingWarnings((path) => byPath.get(path), read, isPublic);

  showChanges(run.out, changes, new Set(plan.missing.map(({ path }) => path)));
  if (tables.proposal?.plan.steps.length) {
    run.out.say(`Would apply the declaration of ${changedTables(tables.proposal.plan)}:`);
    showSteps(run.out, tables.proposal.plan);
  }
  const action = !webapp ? "create" : run.flags.draft ? "save a draft of" : "update";
  const lines = [
    `Would upload ${uploadSummary(plan)}, and ${action} "${name}" in the workspace ${workspaceSlug}.`,
    `It would be ${accessSummary(isPublic, scopes, webapp?.scopes)}`,
    ...tables.lines,
    "This was a dry run: nothing has changed.",
  ];
  return { lines, warnings, result: { dryRun: true, name, created: !webapp, isPublic, scopes, ...changes } };
}

async function publish({ run, target, plan, settings, tables }: Deployment) {
  const { api, workspaceSlug, place } = target;
  // After the upload, which may be long or fail, so that the old pages meet the new tables only for a moment.
  if (tables.proposal?.plan.steps.length) {
    await applyAgreed(target, tables.proposal);
    run.out.say(`Applied the declaration of ${changedTables(tables.proposal.plan)}.`);
  }
  const { id, slug, name, url, isPublic, allowedOperations, version, draft, created, warnings } = await publishUploaded(
    api,
    plan,
    settings,
  ).catch((error) => Promise.reject(error?.code === "OUTDATED_VERSION" ? outdated(target) : error));
  await historyOf(run, place.source, id).note(
    draft ? { draft: draft.id } : { filesOf: version?.id, published: version?.id },
  );

  run.out.say(`Uploaded ${uploadSummary(plan)}.`);
  const action = draft ? `Saved the draft ${shortId(draft.id)} of` : created ? "Created" : "Updated";
  run.out.say(`${action} "${name}" in the workspace ${workspaceSlug}.`);
  const isUnchanged = !draft && version?.id === target.webapp?.publishedVersion;
  if (isUnchanged) run.out.say("The files are those of the live version, so there is no new one.");
  run.out.say(`It is ${accessSummary(isPublic, allowedOperations, target.webapp?.scopes)}`);
  for (const line of tables.lines) run.out.say(line);
  await rememberTarget(run, target, slug, overridesOf(run.flags));
  const lines = draft ? ['Members can preview it here. "veranda publish" makes it live.', draft.previewUrl] : [url];
  const webapp = { id, slug, name, url, created, isPublic, scopes: allowedOperations };
  return { lines, warnings, result: { ...webapp, versionId: draft ? null : version?.id, draft } };
}

/** `veranda deploy`. The last line printed is the live or the preview URL alone. */
export async function deploy(run: Invocation<DeployFlags>, source?: string) {
  const { shell, out, flags } = run;
  const place = await findPlace(shell.cwd, source);
  // Vite's sources have an index.html too.
  if (source === undefined && !place.settings.folder && (await hasBuildScript(place.source))) {
    throw usageError(
      'This project has a build. Name its output once, as in "veranda deploy dist", or "." for the sources.',
    );
  }
  const declared = declaredIn(place);
  const { files, leftOut, hidesTables } = await readSource(place.source, flags);
  const target = await findTarget(run, place);
  requireStatic(target);
  await requireMeant(run, target);
  const { api, workspaceSlug } = target;
  const baseVersionId = flags.force ? undefined : await baseOf(run, target, files);
  const tables = await settleTables(run, target, declared);
  if (leftOut.length > 0) out.say(`Left out: ${someOf(leftOut)}`);

  const transfer = flags.dryRun ? planUpload : uploadSite;
  const plan = await transfer(api.connection, workspaceSlug, files, { onProgress: showProgress(out) });
  const settings = { ...settingsFor(target, flags), ...tables.settings, baseVersionId };
  const deployment = { run, target, files, plan, settings, tables };
  const [done, review] = await Promise.all([(flags.dryRun ? rehearse : publish)(deployment), reviewScopes(deployment)]);
  const warnings = [...linkWarnings(leftOut), ...tables.warnings, ...done.warnings, ...review.warnings];
  if (hidesTables && !declared) warnings.push(TABLES_IGNORED);
  for (const warning of warnings) out.warn(warning);
  for (const line of done.lines) out.say(line);
  const uploads = { uploaded: plan.missing.map(({ path }) => path), uploadedBytes: plan.missingBytes };
  return {
    ...done.result,
    workspace: workspaceSlug,
    fileCount: files.length,
    ...uploads,
    leftOut,
    tables: settings.tables,
    tablePlan: tables.proposal?.plan,
    ...review,
    warnings,
  };
}
