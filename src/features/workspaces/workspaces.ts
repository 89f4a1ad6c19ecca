import { and, eq, or, sql } from "drizzle-orm";
import { workspacePrefix } from "../../contracts/storage-keys.ts";
import {
  inWorkspaces,
  requireInstallationAdmin,
  requireSession,
  requireUserId,
  requireWorkspace,
} from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { contains } from "../../core/database.ts";
import { present, Refusal } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import { type Page, type PageRequest, pageOf } from "../../core/paging.ts";
import type { CreateWorkspaceInput, UpdateWorkspaceInput } from "../../core/resolver-types.generated.ts";
import { discard, sweepDiscarded } from "../../core/storage.ts";
import { cleanDescription, cleanName, slugTaken, toSlug, withFreeSlug } from "../../core/text.ts";
import { differing } from "../../events/drafts.ts";
import { commitWithEvents } from "../../events/outbox.ts";
import { recalling } from "../pipelines/events.ts";
import { pipelineRuns } from "../pipelines/tables.ts";
import { commitChange } from "./changes.ts";
import { aboutMember, severedLinks } from "./events.ts";
import { holdRole, setReach } from "./reach.ts";
import { memberships, type Workspace, workspaces } from "./tables.ts";

const SLUG_LENGTH = 63;

/** The workspace that a row belongs to. The schema closes all but its slug to a caller who cannot reach it. */
export async function loadWorkspace(ctx: Context, id: string): Promise<Workspace> {
  return present(await loadRow(ctx, workspaces, id));
}

export function listWorkspaces(
  ctx: Context,
  search: string | null | undefined,
  request: PageRequest,
): Promise<Page<Workspace>> {
  const matches = search ? or(contains(workspaces.name, search), contains(workspaces.slug, search)) : undefined;
  const where = and(inWorkspaces(ctx, workspaces.id), matches);
  return pageOf(ctx, { table: workspaces, where, orderBy: [sql`lower(${workspaces.name})`] }, request);
}

export async function createWorkspace(ctx: Context, input: CreateWorkspaceInput): Promise<Workspace> {
  const userId = requireUserId(ctx);
  requireInstallationAdmin(ctx, "creates workspaces");
  const name = cleanName(input.name);
  const description = cleanDescription(input.description);

  const insert = async (slug: string, taken: Refusal): Promise<Workspace> => {
    const id = crypto.randomUUID();
    const [[workspace]] = await commitWithEvents(ctx, id, {
      events: [
        { type: "WORKSPACE_CREATED", data: { slug } },
        { type: "MEMBER_ADDED", data: aboutMember({ userId, role: "ADMIN" }) },
      ],
      writes: [
        ctx.db.insert(workspaces).values({ id, slug, name, description, createdById: userId }).returning(),
        ctx.db.insert(memberships).values({ workspaceId: id, userId, role: "ADMIN" }),
      ],
      conflicts: { workspaces_slug_unique: taken },
    });
    setReach(ctx, id, { id, slug, role: "ADMIN" });
    return present(workspace);
  };

  const chosen = input.slug;
  if (!chosen)
    return withFreeSlug(toSlug(name, "workspace", SLUG_LENGTH), (slug) => insert(slug, slugTaken()), SLUG_LENGTH);
  if (chosen.length > SLUG_LENGTH || !/^[a-z\d]([a-z\d-]*[a-z\d])?$/.test(chosen)) {
    const rule = `A slug has at most ${SLUG_LENGTH} lower-case letters, digits and inner hyphens`;
    throw new Refusal("INVALID_SLUG", `${rule}, such as "${toSlug(chosen, "my-team", SLUG_LENGTH)}".`);
  }
  return insert(chosen, new Refusal("INVALID_SLUG", `The slug "${chosen}" is taken. Choose another.`));
}

function cleanImage(given: string | null | undefined): string | null | undefined {
  if (given === undefined) return undefined;
  const image = given?.trim();
  if (!image) return null;
  if (/^[a-z\d][\w.:/@-]{0,511}$/i.test(image)) return image;
  throw new Refusal("INVALID_INPUT", "dockerImage must name an image, such as python:3.13-slim.");
}

export async function updateWorkspace(ctx: Context, input: UpdateWorkspaceInput): Promise<Workspace> {
  const { id } = requireWorkspace(ctx, input.slug, "ADMIN");
  const changes = {
    name: input.name == null ? undefined : cleanName(input.name),
    description: cleanDescription(input.description),
    dockerImage: cleanImage(input.dockerImage),
  };
  const isThis = eq(workspaces.id, id);
  const changedFields = differing(isThis, {
    name: [workspaces.name, changes.name],
    description: [workspaces.description, changes.description],
    dockerImage: [workspaces.dockerImage, changes.dockerImage],
  });
  const [[workspace]] = await commitChange(ctx, {
    workspaceId: id,
    events: [{ type: "WORKSPACE_UPDATED", data: { slug: input.slug }, changedFields }],
    writes: [
      ctx.db
        .update(workspaces)
        .set({ ...changes, updatedAt: sql`now()` })
        .where(isThis)
        .returning(),
    ],
  });
  return present(workspace);
}

export async function deleteWorkspace(ctx: Context, slug: string): Promise<void> {
  const { id } = requireWorkspace(ctx, slug, "ADMIN");
  requireSession(ctx);
  await commitChange(ctx, {
    workspaceId: id,
    checks: [holdRole(ctx, id, "ADMIN")],
    events: [
      { type: "WORKSPACE_DELETED", data: { slug, ...recalling(eq(pipelineRuns.workspaceId, id)) } },
      severedLinks(id),
    ],
    writes: [ctx.db.delete(workspaces).where(eq(workspaces.id, id)), discard(ctx, workspacePrefix(id))],
  });
  setReach(ctx, id, undefined);
  ctx.defer(sweepDiscarded(ctx));
}
