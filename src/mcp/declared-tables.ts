import * as v from "valibot";
import { lenientObject } from "../contracts/forgiving.ts";
import type { Scope } from "../contracts/scopes.ts";
import { SITE_SETTINGS_FILE, sitePath } from "../contracts/site-files.ts";
import { SITE_SETTINGS } from "../contracts/site-settings.ts";
import { isBuiltIn } from "../contracts/tables/built-ins.ts";
import { Problems, quoted } from "../contracts/tables/problems.ts";
import { isTableScope, withTableScopes } from "../contracts/tables/scopes.ts";
import { requireRow } from "../core/access.ts";
import type { Context } from "../core/context.ts";
import { present, Refusal } from "../core/errors.ts";
import { disclose } from "../core/failures.ts";
import { loadRow } from "../core/loaders.ts";
import { setWebappTables } from "../features/tables/grants.ts";
import { applyTables } from "../features/tables/plan/apply.ts";
import { type Plan, planTables, rowsIn } from "../features/tables/plan/plan.ts";
import { webapps } from "../features/webapps/tables.ts";
import { noSuchWebapp } from "../features/webapps/webapps.ts";
import { workspaces } from "../features/workspaces/tables.ts";
import type { readFiles } from "./arguments.ts";

type Files = ReturnType<typeof readFiles>;
type Saved = { success: boolean; webapp: { id: string } | null };

const { tables, usesTables, scopes } = SITE_SETTINGS;
const SettingsSchema = v.pipe(v.string(), v.parseJson(), lenientObject({ tables, usesTables, scopes }));
type Settings = v.InferOutput<typeof SettingsSchema>;

const isSettingsFile = ({ path }: Files[number]): boolean => sitePath(path) === SITE_SETTINGS_FILE;

/** The veranda.json among the files, if it speaks of tables. */
function readSettings(files: Files): Settings | undefined {
  const file = files.find(isSettingsFile);
  if (!file) return undefined;
  if (file.encoding === "BASE64") throw new Refusal("INVALID_INPUT", `Send ${SITE_SETTINGS_FILE} as text.`);
  const parsed = v.safeParse(SettingsSchema, file.content);
  if (parsed.success)
    return parsed.output.tables === undefined && !parsed.output.usesTables ? undefined : parsed.output;
  const [issue] = parsed.issues;
  const place = v.getDotPath(issue);
  throw new Refusal("INVALID_INPUT", `In ${SITE_SETTINGS_FILE}: ${place ? `"${place}" ` : ""}${issue.message}.`);
}

/** No person is there to agree, so a tool loses no data and changes no table that is not the webapp's alone. */
function requireHarmless({ differences, problems, steps }: Plan, webappId?: string): void {
  const byHand = 'A person can do it, with "veranda tables apply" or in the console.';
  const isOwn = (granted: readonly string[]) => granted.length === 1 && granted[0] === webappId;
  const foreign = differences.find(({ match: { old } }) => old && !isOwn(old.webappIds))?.match.old;
  if (foreign) {
    const message = `The table ${foreign.name} exists, and is not this webapp's alone. Choose another name, or use it as it is by naming it in "usesTables". To change it: ${byHand}`;
    throw new Refusal("ALREADY_EXISTS", message);
  }
  if (problems.length > 0) throw new Refusal("INVALID_INPUT", new Problems(problems).message);
  const loss = steps.find(({ lostRows }) => lostRows > 0);
  if (!loss) return;
  const message = `No tool loses data, and this would: ${loss.table}: ${loss.description} (${rowsIn(loss.lostRows)}). Keep the field, or give its new name "renamedFrom". ${byHand}`;
  throw new Refusal("DATA_LOSS", message);
}

async function ownerOf(ctx: Context, where: Where) {
  if ("workspaceSlug" in where) return { ...where, webappId: undefined, scopes: [] };
  const webapp = requireRow(ctx, await loadRow(ctx, webapps, where.webappId), "EDITOR", noSuchWebapp());
  const { slug } = present(await loadRow(ctx, workspaces, webapp.workspaceId));
  return { ...where, workspaceSlug: slug, scopes: webapp.scopes };
}

/** The workspace of a new webapp, or one that exists. */
type Where = { workspaceSlug: string } | { webappId: string };
interface Change {
  files: Files;
  allowedOperations: Scope[] | null | undefined;
}

/**
 * Saves a webapp, with the tables of the veranda.json among its files. The plan is checked first and applied last, so
 * that a refusal of either the declaration or the files changes nothing.
 */
export async function withTables(ctx: Context, where: Where, change: Change, save: (change: Change) => Promise<Saved>) {
  const settings = readSettings(change.files);
  if (!settings) return save(change);
  const { workspaceSlug, webappId, scopes } = await ownerOf(ctx, where);
  const request = { workspaceSlug, tables: settings.tables ?? {} };
  const plan = await planTables(ctx, request);
  requireHarmless(plan, webappId);
  const declared = Object.keys(request.tables);
  const used = settings.usesTables ?? [];
  const isRenamed = (name: string) => plan.differences.some(({ match }) => match.old?.name === name);
  const isKept = (name: string) => plan.catalog.tables.has(name) && !isRenamed(name);
  const missing = used.find((name) => !declared.includes(name) && !isBuiltIn(name) && !isKept(name));
  if (missing)
    throw new Refusal("TABLE_NOT_FOUND", `"usesTables" names ${quoted(missing)}, which is no table. Declare it.`);

  const names = [...new Set([...declared, ...used])];
  const listed = change.allowedOperations ?? scopes;
  const inFile = listed.some(isTableScope) ? [] : (settings.scopes?.filter(isTableScope) ?? []);
  const isRevoking = webappId && change.allowedOperations?.length === 0;
  const saved = await save({
    files: change.files.filter((file) => !isSettingsFile(file)),
    allowedOperations: isRevoking ? [] : withTableScopes([...listed, ...inFile], names),
  });
  if (!saved.success || !saved.webapp) return saved;
  try {
    const baseRevision = plan.catalog.revision ?? "none";
    if (plan.steps.length > 0) await applyTables(ctx, { ...request, baseRevision });
    await setWebappTables(ctx, saved.webapp.id, names);
    return { ...saved, tables: names };
  } catch (error) {
    const { code, message } = disclose(error, ctx.requestId);
    const fix = `Send ${SITE_SETTINGS_FILE} again with update_static_webapp.`;
    return {
      ...saved,
      success: false,
      errors: [code],
      message: `The files were saved, but not the tables. ${message} ${fix}`,
    };
  }
}
