import type { FileHandle } from "node:fs/promises";
import { buffer, text } from "node:stream/consumers";
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import { createTarDecoder, type ParsedTarEntry } from "modern-tar";
import * as v from "valibot";
import { MetadataSchema, type StoredObject, StoredObjectSchema } from "../../../contracts/backup.ts";
import { METADATA, OBJECTS, ROWS_BYTES, rowsPath } from "./format.ts";

const READ_BYTES = 256 * 1024;
const JSON_BYTES = 256 * 1024 * 1024;

/** The file from its start. Reading by position lets several passes share one handle, and so see one file. */
export async function* chunksOf(file: FileHandle, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  for (let position = 0; ; ) {
    signal.throwIfAborted();
    const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(READ_BYTES), 0, READ_BYTES, position);
    if (bytesRead === 0) return;
    position += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}

/** Takes an archive's entries in their one order. Whatever is out of place is an error. */
export class ArchiveReader implements AsyncDisposable {
  readonly #entries: ReadableStreamDefaultReader<ParsedTarEntry>;
  #peeked: Promise<ParsedTarEntry | undefined> | undefined;

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.#entries = ReadableStream.from(chunks)
      .pipeThrough(createTarDecoder({ strict: true }))
      .getReader();
  }

  async nextName(): Promise<string | undefined> {
    this.#peeked ??= this.#entries.read().then(({ value }) => value);
    return (await this.#peeked)?.header.name;
  }

  /** The caller reads or cancels the body. */
  async take(name: string, mostBytes = Number.POSITIVE_INFINITY): Promise<ParsedTarEntry> {
    const found = await this.nextName();
    const entry = await this.#peeked;
    if (!entry || found !== name) throw new Error(`${found ?? "its end"} is where ${name} should be`);
    if (entry.header.type !== "file" || entry.header.size > mostBytes)
      throw new Error(`${name} is not as it should be`);
    this.#peeked = undefined;
    return entry;
  }

  async json<Schema extends v.GenericSchema>(name: string, schema: Schema): Promise<v.InferOutput<Schema>> {
    const { body } = await this.take(name, JSON_BYTES);
    const { success, output, issues } = v.safeParse(schema, JSON.parse(await text(body)));
    if (success) return output;
    throw new Error(`in ${name}, "${v.getDotPath(issues[0])}" is missing or wrong`);
  }

  /** A table's rows in COPY's text format, in pieces that may end within a row. */
  async *rows(folder: string, table: string): AsyncGenerator<Buffer> {
    for (let piece = 0; (await this.nextName()) === rowsPath(folder, table, piece); piece++) {
      const { body } = await this.take(rowsPath(folder, table, piece), 2 * ROWS_BYTES);
      yield await promisify(gunzip)(await buffer(body), { maxOutputLength: ROWS_BYTES });
    }
  }

  async *objects(): AsyncGenerator<StoredObject & { body: ReadableStream<Uint8Array> }> {
    for (let name = await this.nextName(); name?.startsWith(OBJECTS); name = await this.nextName()) {
      const { header, body } = await this.take(name);
      const recorded = header.pax?.[METADATA];
      const metadata = recorded === undefined ? undefined : v.parse(MetadataSchema, JSON.parse(recorded));
      const key = decodeURIComponent(name.slice(OBJECTS.length));
      yield { ...v.parse(StoredObjectSchema, { key, size: header.size, metadata }), body };
    }
  }

  /** Passes over the entries before the first whose name starts so. */
  async skipTo(...starts: string[]): Promise<void> {
    for (let name = await this.nextName(); name !== undefined; name = await this.nextName()) {
      if (starts.some((start) => name.startsWith(start))) return;
      await (await this.take(name)).body.cancel();
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#entries.cancel().catch(() => {});
  }
}
