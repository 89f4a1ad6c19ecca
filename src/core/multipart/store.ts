import { and, eq, lt, notExists, type SQL, sql } from "drizzle-orm";
import { type PartList, START_AGAIN } from "../../contracts/multipart.ts";
import { refuseIf, type Statement } from "../database.ts";
import { present, Refusal } from "../errors.ts";
import { mapInParallel } from "../parallel.ts";
import type { Services } from "../services.ts";
import { sweepDiscarded } from "../storage.ts";
import { discardedObjects, multipartUploads as uploads } from "../tables.ts";
import { sha256 } from "../tokens.ts";

export type Upload = typeof uploads.$inferSelect;

const CLEARED_PER_RUN = 200;
const isOpen = eq(uploads.isSaved, false);

export const uploadGone = (): Refusal =>
  new Refusal("UPLOAD_NOT_FOUND", "This upload is unknown, or has expired. Post its list of parts again.", {
    status: START_AGAIN,
  });

export function missingParts({ parts, etags }: Upload): number[] {
  return parts.map((_, index) => index + 1).filter((number) => !etags[number]);
}

async function touch({ db }: Services, which: SQL | undefined): Promise<Upload | undefined> {
  const [upload] = await db.update(uploads).set({ usedAt: sql`now()` }).where(which).returning();
  return upload;
}

export function findUpload(services: Services, target: string, id: string): Promise<Upload | undefined> {
  return touch(services, and(eq(uploads.id, id), eq(uploads.target, target)));
}

/** The same parts for the same target are the same upload, so a client that was killed needs to remember nothing. */
export async function openUpload(services: Services, target: string, list: PartList, key: string): Promise<Upload> {
  const fingerprint = sha256(JSON.stringify([target, list.size, list.partSize, list.parts]));
  const find = () => touch(services, and(eq(uploads.fingerprint, fingerprint), isOpen));
  const earlier = await find();
  if (earlier) return earlier;
  const started = await services.bucket.createMultipartUpload(key);
  const [upload] = await services.db
    .insert(uploads)
    .values({ ...list, id: crypto.randomUUID(), target, fingerprint, key, r2UploadId: started.uploadId })
    .onConflictDoNothing()
    .returning();
  if (upload) return upload;
  await started.abort();
  return present(await find());
}

export async function recordPart({ db }: Services, { id }: Upload, part: R2UploadedPart): Promise<void> {
  const etags = sql`${uploads.etags} || jsonb_build_object(${part.partNumber}::text, ${part.etag}::text)`;
  await db.update(uploads).set({ etags }).where(eq(uploads.id, id));
}

/** For the transaction that starts to refer to the object. Only one can commit. */
export function claimUpload(services: Services, { id }: Upload): [Statement, ...Statement[]] {
  const isThis = and(eq(uploads.id, id), isOpen);
  return [
    refuseIf(services, notExists(services.db.select().from(uploads).where(isThis).for("update")), uploadGone()),
    services.db.update(uploads).set({ isSaved: true }).where(isThis),
  ];
}

async function forget(services: Services, which: SQL | undefined): Promise<void> {
  const chosen = services.db.select({ id: uploads.id }).from(uploads).where(which).limit(CLEARED_PER_RUN).for("update");
  const { rows } = await services.db.execute<{ key: string; r2_upload_id: string }>(
    sql`with forgotten as (delete from ${uploads} where id in ${chosen} returning key, r2_upload_id, is_saved),
      discarded as (insert into ${discardedObjects} (key) select key from forgotten where not is_saved on conflict do nothing)
      select key, r2_upload_id from forgotten where not is_saved`,
  );
  if (rows.length === 0) return;
  // One that is already joined cannot be aborted, and R2 itself drops any other after 7 days.
  await mapInParallel(rows, ({ key, r2_upload_id }) =>
    services.bucket
      .resumeMultipartUpload(key, r2_upload_id)
      .abort()
      .catch(() => undefined),
  );
  await sweepDiscarded(services);
}

/** Gives up an upload that can never be saved. */
export function dropUpload(services: Services, { id }: Upload): Promise<void> {
  return forget(services, and(eq(uploads.id, id), isOpen));
}

/** A chore: deletes the parts of uploads that nobody has come back to for a day. */
export function clearAbandonedParts(services: Services): Promise<void> {
  return forget(services, lt(uploads.usedAt, sql`now() - interval '1 day'`));
}
