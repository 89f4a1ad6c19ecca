import { eq, exists, sql } from "drizzle-orm";
import { requireRow, requireWorkspace } from "../../../core/access.ts";
import type { Context } from "../../../core/context.ts";
import { refuseIf } from "../../../core/database.ts";
import { encrypt } from "../../../core/encryption.ts";
import { present, Refusal } from "../../../core/errors.ts";
import { loadRow } from "../../../core/loaders.ts";
import { requireFetchable } from "../../../core/reachable.ts";
import type {
  CreateSupersetInstanceInput,
  UpdateSupersetInstanceInput,
} from "../../../core/resolver-types.generated.ts";
import { stillThere } from "../../../core/rows.ts";
import { cleanName, cleanWebAddress } from "../../../core/text.ts";
import { differing } from "../../../events/drafts.ts";
import { commitChange } from "../../workspaces/changes.ts";
import { type SupersetInstance, supersetInstances, webapps } from "../tables.ts";
import { signIn } from "./api.ts";

export const noSuchInstance = (): Refusal =>
  new Refusal("INSTANCE_NOT_FOUND", "This workspace has no such Superset instance. Ask one of its admins to add it.");

const conflicts = () => ({
  superset_instances_name_unique: new Refusal(
    "ALREADY_EXISTS",
    "Another Superset instance has that name. Choose another.",
  ),
});

export const credentialsSubject = (id: string): string => `superset:${id}`;

export function listInstances(ctx: Context, workspaceSlug: string): Promise<SupersetInstance[]> {
  const inWorkspace = eq(supersetInstances.workspaceId, requireWorkspace(ctx, workspaceSlug, "EDITOR").id);
  return ctx.db.select().from(supersetInstances).where(inWorkspace).orderBy(sql`lower(${supersetInstances.name})`);
}

/** People copy the address of the page that they are on, which lies under the server's own. */
function cleanServerUrl(given: string): string {
  const { origin, pathname } = cleanWebAddress(given);
  return origin + pathname.replace(/\/(superset\/(welcome|dashboard)|dashboard\/list|login)(\/.*)?$|\/+$/, "");
}

/** The address and the encrypted account, once Superset has accepted them. */
async function tried(ctx: Context, id: string, url: string, input: UpdateSupersetInstanceInput) {
  const { username, password } = input;
  // Or an admin could have the stored password sent to a server of their own.
  if (!username || !password) {
    throw new Refusal("INVALID_INPUT", "Give the user name and the password together, and with every new address.");
  }
  requireFetchable(ctx.config, new URL(url), "INVALID_URL");
  await signIn(url, { username, password });
  return { url, credentials: await encrypt(ctx.config, credentialsSubject(id), { username, password }) };
}

export async function createInstance(ctx: Context, input: CreateSupersetInstanceInput): Promise<SupersetInstance> {
  const { id: workspaceId } = requireWorkspace(ctx, input.workspaceSlug, "ADMIN");
  const [id, name] = [crypto.randomUUID(), cleanName(input.name)];
  const row = { id, workspaceId, name, ...(await tried(ctx, id, cleanServerUrl(input.url), { ...input, id })) };
  const [[instance]] = await commitChange(ctx, {
    workspaceId,
    events: [{ type: "SUPERSET_INSTANCE_CREATED", data: { instanceId: id, name } }],
    writes: [ctx.db.insert(supersetInstances).values(row).returning()],
    conflicts: conflicts(),
  });
  return present(instance);
}

async function requireInstance(ctx: Context, id: string): Promise<SupersetInstance> {
  return requireRow(ctx, await loadRow(ctx, supersetInstances, id), "ADMIN", noSuchInstance());
}

export async function updateInstance(ctx: Context, input: UpdateSupersetInstanceInput): Promise<SupersetInstance> {
  const current = await requireInstance(ctx, input.id);
  const { id, workspaceId } = current;
  const name = input.name == null ? current.name : cleanName(input.name);
  const url = input.url == null ? current.url : cleanServerUrl(input.url);
  const access = url !== current.url || input.username || input.password ? await tried(ctx, id, url, input) : undefined;
  const isThis = eq(supersetInstances.id, id);
  const changedFields = differing(isThis, {
    name: [supersetInstances.name, name],
    url: [supersetInstances.url, access?.url],
    credentials: [supersetInstances.credentials, access?.credentials],
  });
  const [[instance]] = await commitChange(ctx, {
    workspaceId,
    checks: [stillThere(ctx, supersetInstances, id, noSuchInstance())],
    events: [{ type: "SUPERSET_INSTANCE_UPDATED", data: { instanceId: id, name }, changedFields }],
    writes: [
      ctx.db
        .update(supersetInstances)
        .set({ name, ...access })
        .where(isThis)
        .returning(),
    ],
    conflicts: conflicts(),
  });
  return present(instance);
}

export async function deleteInstance(ctx: Context, instanceId: string): Promise<void> {
  const { id, workspaceId, name } = await requireInstance(ctx, instanceId);
  const users = ctx.db.select({ id: webapps.id }).from(webapps).where(eq(webapps.supersetInstanceId, id));
  const inUse = new Refusal(
    "IN_USE",
    `Webapps show dashboards of "${name}". Delete them, or move them to another instance.`,
  );
  await commitChange(ctx, {
    workspaceId,
    checks: [stillThere(ctx, supersetInstances, id, noSuchInstance()), refuseIf(ctx, exists(users), inUse)],
    events: [{ type: "SUPERSET_INSTANCE_DELETED", data: { instanceId: id, name } }],
    writes: [ctx.db.delete(supersetInstances).where(eq(supersetInstances.id, id))],
  });
}
