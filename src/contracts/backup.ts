import * as v from "valibot";

/** The advisory lock, in the platform's database, that a backup or a restore holds for as long as it runs. */
export const BACKUP_LOCK = 0x7672626b;

/** The most bytes of objects in one request: a batch of small ones, or one part of a large one. */
export const PIECE_BYTES = 8 * 1024 * 1024;
export const BATCH_OBJECTS = 200;

const Texts = v.record(v.string(), v.string());

export const ObjectKey = v.pipe(v.string(), v.nonEmpty(), v.maxBytes(1024));
export const Count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));

/** What R2 keeps beside the bytes. `http` has the headers of its `httpMetadata`. */
export const MetadataSchema = v.object({ http: v.optional(Texts), custom: v.optional(Texts) });
export type Metadata = v.InferOutput<typeof MetadataSchema>;

export const StoredObjectSchema = v.object({ key: ObjectKey, size: Count, metadata: v.optional(MetadataSchema) });
export type StoredObject = v.InferOutput<typeof StoredObjectSchema>;
export type ListedObject = StoredObject & { etag: string };
export type LoadedObject = StoredObject & { bytes: Uint8Array };

export interface ObjectPage {
  objects: ListedObject[];
  cursor?: string | undefined;
}

/** The columns of `app_databases` that only the Worker can fill in. */
export interface SealedDatabase {
  password: string;
  madeIn: string;
}

/** Several objects in one body: a line of JSON that lists them, then their bytes in that order. */
export function encodeBatch(objects: readonly LoadedObject[]): Blob {
  const list = JSON.stringify(objects.map(({ key, size, metadata }) => ({ key, size, metadata })));
  return new Blob([`${list}\n`, ...objects.map(({ bytes }) => bytes as Uint8Array<ArrayBuffer>)]);
}

const BatchList = v.pipe(v.string(), v.parseJson(), v.array(StoredObjectSchema), v.maxLength(BATCH_OBJECTS));

export function decodeBatch(body: Uint8Array): LoadedObject[] | undefined {
  let end = body.indexOf(0x0a) + 1;
  const { success, output } = v.safeParse(BatchList, new TextDecoder().decode(body.subarray(0, end)));
  if (!success) return undefined;
  const objects = output.map((object) => {
    end += object.size;
    return { ...object, bytes: body.subarray(end - object.size, end) };
  });
  return end === body.length ? objects : undefined;
}
