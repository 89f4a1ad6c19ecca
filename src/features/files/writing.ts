import { and, eq, exists, not, notExists, or, type SQL, sql } from "drizzle-orm";
import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import { baseName, parentFolders } from "../../contracts/paths.ts";
import { workspacePrefix } from "../../contracts/storage-keys.ts";
import { requireWorkspace } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { isAnyOf, refuseIf, type Statement } from "../../core/database.ts";
import { present, Refusal } from "../../core/errors.ts";
import type {
  CreateBucketFolderInput,
  DeleteBucketObjectInput,
  WriteFileContentInput,
} from "../../core/resolver-types.generated.ts";
import type { Services } from "../../core/services.ts";
import { discardWhere, sweepDiscarded } from "../../core/storage.ts";
import { type Content, placeContent } from "../../core/uploads.ts";
import type { Acting } from "../../events/outbox.ts";
import { commitChange } from "../workspaces/changes.ts";
import { asUtf8, textTypeOf } from "./content-types.ts";
import { requireFilePath, requirePath } from "./keys.ts";
import { noSuchObject } from "./objects.ts";
import { type BucketObject, bucketObjects } from "./tables.ts";

export interface Place {
  workspaceId: string;
  path: string;
}

type NewFile = Place & Content & { contentType: string };

export function newStorageKey(workspaceId: string): string {
  return `${workspacePrefix(workspaceId)}files/${crypto.randomUUID()}`;
}

function rowAt({ workspaceId, path }: Place, type: BucketObject["type"]): typeof bucketObjects.$inferInsert {
  return { workspaceId, path, type, folder: parentFolders(path).at(-1) ?? "", name: baseName(path) };
}

function among(workspaceId: string, paths: string[], type?: BucketObject["type"]): SQL | undefined {
  const isOfType = type && eq(bucketObjects.type, type);
  return and(eq(bucketObjects.workspaceId, workspaceId), isAnyOf(bucketObjects.path, paths), isOfType);
}

function refuseAny(services: Services, where: SQL | undefined, code: string, message: string): Statement {
  const rows = services.db.select().from(bucketObjects).where(where);
  return refuseIf(services, exists(rows), new Refusal(code, message));
}

function refuseFileAbove(services: Services, { workspaceId, path }: Place): Statement {
  const message = `One of the folders in "${path}" is a file. Delete that file, or choose another path.`;
  return refuseAny(services, among(workspaceId, parentFolders(path), "FILE"), "INVALID_PATH", message);
}

/** Checks that a file can be at this path. */
export function roomForFile(services: Services, place: Place): [Statement, Statement] {
  const message = `"${place.path}" is a folder. Add a file's name, or choose another path.`;
  return [
    refuseFileAbove(services, place),
    refuseAny(services, among(place.workspaceId, [place.path], "DIRECTORY"), "INVALID_PATH", message),
  ];
}

function addFoldersAbove({ db }: Services, { workspaceId, path }: Place): Statement[] {
  const rows = parentFolders(path).map((folder) => rowAt({ workspaceId, path: folder }, "DIRECTORY"));
  return rows.length > 0 ? [db.insert(bucketObjects).values(rows).onConflictDoNothing()] : [];
}

/** What a file of this size adds to its workspace's storage, given the one that it may replace. */
export function fileGrowth({ workspaceId, path }: Place, size: number): SQL {
  return sql`${size}::bigint - coalesce((select size from ${bucketObjects} where ${among(workspaceId, [path])}), 0)`;
}

/** Creates or replaces a file. The caller of this checks access. */
export async function saveFile(services: Acting, file: NewFile, checks: Statement[]): Promise<void> {
  const { workspaceId, path, contentType, size } = file;
  const { storageKey, objects, claims } = placeContent(file, newStorageKey(workspaceId));
  const content = { storageKey, contentType, size };
  const data = { key: path, size, contentType };
  const isThere = exists(
    services.db
      .select()
      .from(bucketObjects)
      .where(among(workspaceId, [path])),
  );
  await commitChange(services, {
    events: [
      { type: "FILE_CREATED", data, when: not(isThere) },
      { type: "FILE_UPDATED", data, when: isThere, changedFields: ["content"] },
    ],
    workspaceId,
    checks: [...checks, ...roomForFile(services, file), ...claims],
    objects,
    growth: fileGrowth(file, size),
    writes: [
      discardWhere(services, bucketObjects.storageKey, among(workspaceId, [path])),
      services.db
        .insert(bucketObjects)
        .values({ ...rowAt(file, "FILE"), ...content })
        .onConflictDoUpdate({
          target: [bucketObjects.workspaceId, bucketObjects.path],
          set: { ...content, updatedAt: sql`clock_timestamp()` },
        }),
      ...addFoldersAbove(services, file),
    ],
  });
  services.defer(sweepDiscarded(services));
}

export async function writeText(
  ctx: Context,
  input: WriteFileContentInput,
): Promise<{ filePath: string; size: number }> {
  const { id: workspaceId } = requireWorkspace(ctx, input.workspaceSlug, "EDITOR");
  const path = requireFilePath(input.filePath);
  const body = new TextEncoder().encode(input.content);
  if (body.length > LIMITS.textFileBytes) {
    const message = `writeFileContent takes at most ${formatBytes(LIMITS.textFileBytes)}, and this is ${body.length} bytes. Use prepareObjectUpload.`;
    throw new Refusal("FILE_TOO_LARGE", message);
  }
  const taken = `"${path}" exists. Set overwrite to replace it.`;
  const checks = input.overwrite ? [] : [refuseAny(ctx, among(workspaceId, [path], "FILE"), "ALREADY_EXISTS", taken)];
  await saveFile(ctx, { workspaceId, path, contentType: asUtf8(textTypeOf(path)), size: body.length, body }, checks);
  return { filePath: path, size: body.length };
}

export async function createFolder(ctx: Context, input: CreateBucketFolderInput): Promise<BucketObject> {
  const { id: workspaceId } = requireWorkspace(ctx, input.workspaceSlug, "EDITOR");
  const place = { workspaceId, path: requirePath(input.folderKey) };
  const taken = new Refusal(
    "ALREADY_EXISTS",
    `There is already a file or folder "${place.path}". Choose another name.`,
  );
  const [[folder]] = await commitChange(ctx, {
    workspaceId,
    checks: [refuseFileAbove(ctx, place)],
    events: [{ type: "FILE_CREATED", data: { key: `${place.path}/`, size: null, contentType: null } }],
    writes: [
      ctx.db.insert(bucketObjects).values(rowAt(place, "DIRECTORY")).returning(),
      ...addFoldersAbove(ctx, place),
    ],
    conflicts: { bucket_objects_path_unique: taken },
  });
  return present(folder);
}

/** Deletes a file, or a folder with all that it holds. */
export async function deleteObject(ctx: Context, { workspaceSlug, objectKey }: DeleteBucketObjectInput): Promise<void> {
  const { id: workspaceId } = requireWorkspace(ctx, workspaceSlug, "EDITOR");
  const path = requirePath(objectKey);
  const isNamed = among(workspaceId, [path], objectKey.endsWith("/") ? "DIRECTORY" : undefined);
  const isInside = and(
    eq(bucketObjects.workspaceId, workspaceId),
    sql`starts_with(${bucketObjects.path}, ${`${path}/`})`,
  );
  const doomed = or(isNamed, isInside);
  const isFolder = exists(
    ctx.db
      .select()
      .from(bucketObjects)
      .where(among(workspaceId, [path], "DIRECTORY")),
  );
  const key = sql`${path} || case when ${isFolder} then '/' else '' end`;
  await commitChange(ctx, {
    workspaceId,
    checks: [refuseIf(ctx, notExists(ctx.db.select().from(bucketObjects).where(isNamed)), noSuchObject(objectKey))],
    events: [{ type: "FILE_DELETED", data: { key, size: null, contentType: null } }],
    writes: [discardWhere(ctx, bucketObjects.storageKey, doomed), ctx.db.delete(bucketObjects).where(doomed)],
  });
  ctx.defer(sweepDiscarded(ctx));
}
