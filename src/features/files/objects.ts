import { and, eq, notLike, sql } from "drizzle-orm";
import { pathProblem } from "../../contracts/paths.ts";
import { accessTo, requireWorkspace } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { contains } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import { childPageOf, type PageRequest } from "../../core/paging.ts";
import type { BucketObjectsArgs } from "../../core/resolver-types.generated.ts";
import { loadByName } from "./by-name.ts";
import { pathOf, requirePath } from "./keys.ts";
import { type BucketObject, bucketObjects } from "./tables.ts";

interface ObjectPage {
  items: BucketObject[];
  pageNumber: number;
  hasNextPage: boolean;
  hasPreviousPage: boolean;
}

export const noSuchObject = (key: string): Refusal =>
  new Refusal("NOT_FOUND", `This workspace has nothing at "${key}". Check the path: letter case counts.`);

/** A file or folder of a workspace that the caller can reach. Any number of keys take one round trip. */
export async function findObject(ctx: Context, workspaceId: string, key: string): Promise<BucketObject | null> {
  const path = pathOf(key);
  if (!accessTo(ctx, workspaceId) || pathProblem(path)) return null;
  const object = await loadByName(
    ctx,
    { table: bucketObjects, parent: "workspaceId", name: "path" },
    workspaceId,
    path,
  );
  return object?.type === "FILE" && key.endsWith("/") ? null : object;
}

export async function requireFile(ctx: Context, workspaceSlug: string, key: string): Promise<BucketObject> {
  const workspace = requireWorkspace(ctx, workspaceSlug, "VIEWER");
  requirePath(key);
  const object = await findObject(ctx, workspace.id, key);
  if (!object) throw noSuchObject(key);
  if (object.type !== "FILE") throw new Refusal("NOT_A_FILE", `"${key}" is a folder. Name a file in it.`);
  return object;
}

/** One level of a folder: its folders, then its files, each by name. */
export async function listObjects(
  ctx: Context,
  workspaceId: string,
  { prefix, query, ignoreHiddenFiles }: BucketObjectsArgs,
  request: PageRequest,
): Promise<ObjectPage> {
  const folder = !prefix || prefix === "/" ? "" : requirePath(prefix);
  const hidesDotFiles = ignoreHiddenFiles ?? true;
  const { items, pageNumber, hasNextPage } = await childPageOf(
    ctx,
    {
      name: JSON.stringify(["objects", folder, query, hidesDotFiles]),
      table: bucketObjects,
      parent: "workspaceId",
      where: and(
        eq(bucketObjects.folder, folder),
        query ? contains(bucketObjects.name, query.normalize("NFC")) : undefined,
        hidesDotFiles ? notLike(bucketObjects.name, ".%") : undefined,
      ),
      orderBy: [bucketObjects.type, sql`lower(${bucketObjects.name})`],
    },
    workspaceId,
    { ...request, counted: false, peeks: true },
  );
  return { items, pageNumber, hasNextPage, hasPreviousPage: pageNumber > 1 };
}
