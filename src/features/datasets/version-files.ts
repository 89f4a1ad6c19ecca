import { and, eq, exists, isNotNull, max, ne, type SQL, sql } from "drizzle-orm";
import { canonicalPath, pathProblem } from "../../contracts/paths.ts";
import { requireUserId } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { refuseIf, type Statement } from "../../core/database.ts";
import { present, Refusal } from "../../core/errors.ts";
import { childPageOf, type Page, type PageRequest } from "../../core/paging.ts";
import type { CreateDatasetVersionFileInput } from "../../core/resolver-types.generated.ts";
import { stillThere } from "../../core/rows.ts";
import type { Services } from "../../core/services.ts";
import { discardWhere, sweepDiscarded } from "../../core/storage.ts";
import { type Content, placeContent } from "../../core/uploads.ts";
import { loadByName } from "../files/by-name.ts";
import { contentTypeOf } from "../files/content-types.ts";
import { requireFilePath } from "../files/keys.ts";
import { stillMayUpload, type Uploader } from "../files/uploader.ts";
import { commitChange } from "../workspaces/changes.ts";
import { aboutDataset } from "./events.ts";
import { noSuchVersion, requireVersion } from "./reach.ts";
import { newFileKey, type VersionAddress } from "./storage-keys.ts";
import { type DatasetFile, datasetFiles, datasetVersions } from "./tables.ts";
import { touchDataset } from "./versions.ts";

/** A file that is about to be listed or uploaded. */
export interface PlannedFile extends VersionAddress {
  uri: string;
  contentType: string;
}

const SAME_URI = [datasetFiles.versionId, datasetFiles.uri];

export function listFiles(ctx: Context, versionId: string, request: PageRequest): Promise<Page<DatasetFile>> {
  const listing = { name: "dataset files", where: eq(datasetFiles.isListed, true), orderBy: [datasetFiles.uri] };
  return childPageOf(ctx, { ...listing, table: datasetFiles, parent: "versionId" }, versionId, request);
}

export async function findFileByName(ctx: Context, versionId: string, name: string): Promise<DatasetFile | null> {
  const uri = canonicalPath(name);
  if (pathProblem(uri)) return null;
  const file = await loadByName(ctx, { table: datasetFiles, parent: "versionId", name: "uri" }, versionId, uri);
  return file?.isListed ? file : null;
}

export async function planFile(ctx: Context, input: CreateDatasetVersionFileInput): Promise<PlannedFile> {
  const version = await requireVersion(ctx, input.versionId);
  const uri = requireFilePath(input.uri, "INVALID_URI");
  return { ...version, uri, contentType: contentTypeOf(uri, input.contentType) };
}

const isFile = ({ versionId, uri }: PlannedFile): SQL | undefined =>
  and(eq(datasetFiles.versionId, versionId), eq(datasetFiles.uri, uri));

/** Checks that the version takes files, and has none of this uri that is both listed and uploaded. */
export function roomForContent(services: Services, file: PlannedFile): [Statement, ...Statement[]] {
  const { db } = services;
  const last = db
    .select({ position: max(datasetVersions.position) })
    .from(datasetVersions)
    .where(eq(datasetVersions.datasetId, file.datasetId));
  const isOlder = and(eq(datasetVersions.id, file.versionId), ne(datasetVersions.position, last));
  const isTaken = and(isFile(file), eq(datasetFiles.isListed, true), isNotNull(datasetFiles.storageKey));
  const locked = "A newer version has locked this one. Add the file to the dataset's latest version.";
  const taken = `This version already has "${file.uri}". To change a file, create a new version.`;
  return [
    stillThere(services, datasetVersions, file.versionId, noSuchVersion()),
    refuseIf(services, exists(db.select().from(datasetVersions).where(isOlder)), new Refusal("LOCKED_VERSION", locked)),
    refuseIf(services, exists(db.select().from(datasetFiles).where(isTaken)), new Refusal("ALREADY_EXISTS", taken)),
  ];
}

/** Makes a file part of its version, before or after its upload. Until it has content, it may be listed again. */
export async function addFile(ctx: Context, file: PlannedFile): Promise<DatasetFile> {
  const { workspaceId, datasetId, versionId, uri, contentType } = file;
  const listed = { contentType, isListed: true, createdById: requireUserId(ctx), createdAt: sql`now()` };
  const [[row]] = await commitChange(ctx, {
    workspaceId,
    checks: roomForContent(ctx, file),
    events: [{ type: "DATASET_FILE_ADDED", ...aboutDataset(datasetId, { versionId, uri }) }],
    writes: [
      ctx.db
        .insert(datasetFiles)
        .values({ versionId, uri, ...listed })
        .onConflictDoUpdate({ target: SAME_URI, set: listed })
        .returning(),
      touchDataset(ctx, datasetId),
    ],
  });
  return present(row);
}

export function mayTakeContent(services: Services, file: PlannedFile, uploader: Uploader): Statement[] {
  return [stillMayUpload(services, uploader, file.workspaceId, "DATASETS_WRITE"), ...roomForContent(services, file)];
}

/** What content of this size adds to the workspace's storage. Until a file is listed, it can be sent again. */
export function contentGrowth(file: PlannedFile, size: number): SQL {
  return sql`${size}::bigint - coalesce((select size from ${datasetFiles} where ${isFile(file)}), 0)`;
}

export async function saveContent(
  services: Services,
  file: PlannedFile,
  uploader: Uploader,
  bytes: Content,
): Promise<void> {
  const { workspaceId, datasetId, versionId, uri, contentType } = file;
  const { storageKey, objects, claims } = placeContent(bytes, newFileKey(file));
  const content = { storageKey, size: bytes.size };
  await commitChange(
    { ...services, actor: uploader },
    {
      workspaceId,
      checks: [...mayTakeContent(services, file, uploader), ...claims],
      objects,
      growth: contentGrowth(file, bytes.size),
      events: [{ type: "DATASET_FILE_UPLOADED", ...aboutDataset(datasetId, { versionId, uri }) }],
      writes: [
        discardWhere(services, datasetFiles.storageKey, isFile(file)),
        services.db
          .insert(datasetFiles)
          .values({ versionId, uri, contentType, isListed: false, createdById: uploader.userId, ...content })
          .onConflictDoUpdate({ target: SAME_URI, set: content }),
      ],
    },
  );
  services.defer(sweepDiscarded(services));
}
