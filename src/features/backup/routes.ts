import { type Context, Hono } from "hono";
import * as v from "valibot";
import {
  BATCH_OBJECTS,
  Count,
  decodeBatch,
  encodeBatch,
  ObjectKey,
  PIECE_BYTES,
  type SealedDatabase,
  StoredObjectSchema,
} from "../../contracts/backup.ts";
import type { RouteEnv } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { readBody } from "../../core/requests.ts";
import { makeDatabase } from "../apps/database/provisioning.ts";
import { completeUpload, listObjects, putOptions, readObjects, readPiece, writeObjects } from "./objects.ts";

const Text = v.pipe(v.string(), v.nonEmpty());
const PartNumber = v.pipe(Count, v.minValue(1), v.maxValue(10_000));
const Upload = { key: ObjectKey, uploadId: Text };
const Name = v.pipe(v.string(), v.regex(/^app_\w{1,59}$/));

function checked<Schema extends v.GenericSchema>(schema: Schema, input: unknown): v.InferOutput<Schema> {
  const { success, output, issues } = v.safeParse(schema, input);
  if (success) return output;
  const fix = "Use the veranda command of the release that is deployed.";
  throw new Refusal("INVALID_INPUT", `"${v.getDotPath(issues[0]) ?? "The body"}" is missing or wrong. ${fix}`);
}

async function bytesOf({ req }: Context): Promise<Uint8Array> {
  // A batch's list comes on top of its bytes.
  return new Response(await readBody(req.raw, "Send fewer objects at once.", 2 * PIECE_BYTES)).bytes();
}

async function inputOf<Entries extends v.ObjectEntries>(c: Context, entries: Entries) {
  return checked(v.pipe(v.string(), v.parseJson(), v.object(entries)), new TextDecoder().decode(await bytesOf(c)));
}

/** For the operator alone: what a backup and a restore cannot do over their connections to Postgres. */
export const backupRoutes = new Hono<RouteEnv>()
  .post("/objects/list", async (c) => {
    const { cursor } = await inputOf(c, { cursor: v.optional(Text) });
    return c.json(await listObjects(c.var.services.bucket, cursor));
  })
  .post("/objects/read", async (c) => {
    const { keys } = await inputOf(c, { keys: v.pipe(v.array(ObjectKey), v.maxLength(BATCH_OBJECTS)) });
    return new Response(encodeBatch(await readObjects(c.var.services.bucket, keys)));
  })
  .post("/objects/read-piece", async (c) => {
    const { key, etag, offset } = await inputOf(c, { key: ObjectKey, etag: Text, offset: Count });
    return readPiece(c.var.services.bucket, key, etag, offset);
  })
  .post("/objects/write", async (c) => {
    const objects = decodeBatch(await bytesOf(c));
    if (!objects) throw new Refusal("INVALID_INPUT", "The body is no batch of objects: a line of JSON, then bytes.");
    await writeObjects(c.var.services.bucket, objects);
    return c.json({});
  })
  .post("/objects/start", async (c) => {
    const { key, metadata } = await inputOf(c, StoredObjectSchema.entries);
    const { uploadId } = await c.var.services.bucket.createMultipartUpload(key, putOptions(metadata));
    return c.json({ uploadId });
  })
  .post("/objects/write-part", async (c) => {
    const given = { ...c.req.query(), partNumber: Number(c.req.query("partNumber")) };
    const { key, uploadId, partNumber } = checked(v.object({ ...Upload, partNumber: PartNumber }), given);
    const upload = c.var.services.bucket.resumeMultipartUpload(key, uploadId);
    return c.json(await upload.uploadPart(partNumber, await bytesOf(c)));
  })
  .post("/objects/complete", async (c) => {
    const parts = v.array(v.object({ partNumber: PartNumber, etag: Text }));
    await completeUpload(c.var.services.bucket, await inputOf(c, { ...Upload, size: Count, parts }));
    return c.json({});
  })
  .post("/objects/abort", async (c) => {
    const { key, uploadId } = await inputOf(c, Upload);
    await c.var.services.bucket.resumeMultipartUpload(key, uploadId).abort();
    return c.json({});
  })
  .post("/app-databases/make", async (c) => {
    const { services } = c.var;
    const { password, ...names } = await inputOf(c, { appName: Text, schema: Name, role: Name, password: Text });
    const url = services.config.appsDatabaseUrl;
    if (!url) throw new Refusal("NO_DATABASE", "The Worker has no database for apps. Set VERANDA_APPS_DATABASE_URL.");
    return c.json((await makeDatabase(services, new URL(url), names, password)) satisfies SealedDatabase);
  });
