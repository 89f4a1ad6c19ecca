import { LIMITS } from "../../contracts/limits.ts";
import { requireUserId } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import type { Statement } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import type { NewObject } from "../../core/new-objects.ts";
import type { DatasetVersionFileContentInput } from "../../core/resolver-types.generated.ts";
import { bytesOf } from "../../core/source-files.ts";
import { contentTypeOf, textTypeOf } from "../files/content-types.ts";
import { requireFilePath } from "../files/keys.ts";
import { newFileKey, type VersionAddress } from "./storage-keys.ts";
import { datasetFiles } from "./tables.ts";

/** What a change needs to give a new version the files that came in the mutation itself. */
export function inlineFiles(
  ctx: Context,
  version: VersionAddress,
  given: readonly DatasetVersionFileContentInput[] | null | undefined,
): { objects: NewObject[]; writes: Statement[] } {
  if (!given?.length) return { objects: [], writes: [] };
  if (given.length > LIMITS.inlineFiles) {
    const message = `One mutation takes at most ${LIMITS.inlineFiles} files. Add the others with createDatasetVersionFile.`;
    throw new Refusal("LIMIT_EXCEEDED", message);
  }
  const shared = { versionId: version.versionId, isListed: true, createdById: requireUserId(ctx) };
  const objects: NewObject[] = [];
  const rows = new Map<string, typeof datasetFiles.$inferInsert>();
  for (const file of given) {
    const uri = requireFilePath(file.uri, "INVALID_URI");
    if (rows.has(uri)) throw new Refusal("INVALID_URI", `Two files have the uri "${uri}". Rename or remove one.`);
    const body = bytesOf({ ...file, path: uri });
    const storageKey = newFileKey(version);
    objects.push({ key: storageKey, body });
    const isUtf8 = file.encoding !== "BASE64";
    const contentType = isUtf8 && !file.contentType?.trim() ? textTypeOf(uri) : contentTypeOf(uri, file.contentType);
    rows.set(uri, { ...shared, uri, storageKey, size: body.length, contentType, isUtf8 });
  }
  return { objects, writes: [ctx.db.insert(datasetFiles).values([...rows.values()])] };
}
