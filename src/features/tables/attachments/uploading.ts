import { formatBytes, LIMITS } from "../../../contracts/limits.ts";
import { canonicalPath, pathProblem } from "../../../contracts/paths.ts";
import { workspacePrefix } from "../../../contracts/storage-keys.ts";
import { reject } from "../../../contracts/tables/problems.ts";
import { commit, type Statement } from "../../../core/database.ts";
import { present, Refusal } from "../../../core/errors.ts";
import { withNewObjects } from "../../../core/new-objects.ts";
import { uploadSize } from "../../../core/uploads.ts";
import { contentTypeOf } from "../../files/content-types.ts";
import { roomFor } from "../../quotas/room.ts";
import { mayTry, requireTable, type Visit } from "../access.ts";
import { guard } from "../catalog.ts";
import { attachments } from "../tables.ts";
import { type Attachment, fileField } from "./fields.ts";

export interface Upload {
  table: string;
  field: string | undefined;
  name: string | undefined;
  /** Its body is the file. */
  request: Request;
}

function readName(given: string | undefined): string {
  const name = canonicalPath(given ?? reject("name", "is required. Give the file's name, such as photo.jpg"));
  const problem = /[/\\]/.test(name) ? "holds a slash: give it without its folder" : pathProblem(name);
  return problem ? reject("name", problem) : name;
}

function readType(name: string, { headers }: Request): string {
  const given = headers.get("content-type") ?? "";
  if (/^multipart\/form-data/i.test(given)) {
    throw new Refusal("INVALID_INPUT", "Send the file itself as the body, and not a form.", { status: 415 });
  }
  // What curl says of any body.
  return contentTypeOf(name, /^application\/x-www-form-urlencoded/i.test(given) ? null : given);
}

/** The attachment's row, if the visitor may upload it. */
function admitted(visit: Visit, { table: tableName, field: fieldName, name: given, request }: Upload) {
  const table = requireTable(visit, tableName);
  if (!mayTry(visit, table, "update")) requireTable(visit, tableName, "create");
  const { name: field, maxBytes } = fileField(table, fieldName);
  const name = readName(given);
  const most = maxBytes ?? LIMITS.uploadBytes;
  if (Number(request.headers.get("content-length")) > most) {
    const message = `takes a file of up to ${formatBytes(most)}. Choose a smaller one`;
    throw new Refusal("LIMIT_EXCEEDED", `"${field}" ${message}.`, { fields: { fieldErrors: [{ field, message }] } });
  }
  const owners = { workspaceId: table.workspaceId, tableId: present(table.id), userId: visit.me() };
  return { ...owners, name, size: uploadSize(request), contentType: readType(name, request) };
}

/**
 * Stores a file, for its uploader to put in a row.
 *
 * @param asCaller Reads the caller's rights anew, since an upload may outlast them.
 */
export async function uploadAttachment(
  asCaller: <Result>(act: (visit: Visit) => Promise<Result>) => Promise<Result>,
  upload: Upload,
): Promise<Attachment> {
  const { ctx, row } = await asCaller(async (visit) => {
    const { ctx, catalog } = visit;
    const row = admitted(visit, upload);
    await commit(ctx, [guard(ctx, catalog), roomFor(ctx, row.workspaceId, row.size)]);
    return { ctx, row };
  });
  const { workspaceId, name, size, contentType } = row;
  const id = crypto.randomUUID();
  const storageKey = `${workspacePrefix(workspaceId)}attachments/${id}`;
  const body = size > 0 && upload.request.body ? upload.request.body : new Uint8Array();
  const save = (visit: Visit, claims: Statement[]) =>
    commit(ctx, [
      guard(ctx, visit.catalog),
      roomFor(ctx, workspaceId, size),
      ...claims,
      ctx.db.insert(attachments).values({ ...admitted(visit, upload), workspaceId, id, storageKey }),
    ]);
  await withNewObjects(ctx, [{ key: storageKey, body }], [], (claims) => asCaller((visit) => save(visit, claims)));
  return { id, name, size, contentType };
}
