import { type PartList, START_AGAIN, type StartedUpload } from "../contracts/multipart.ts";
import type { Connection } from "./connection.ts";
import { TransferError } from "./errors.ts";
import { hashBytes } from "./hashing.ts";
import { inParallel } from "./parallel.ts";
import { sendPatiently } from "./requests.ts";
import { chunksOf, readRange, type SourceFile } from "./source-file.ts";

/** A larger file goes in parts of this size. */
export const PART_BYTES = 8 * 1024 * 1024;
const PARALLEL_PARTS = 4;
const RESTARTS = 2;

export interface Destination {
  url: string;
  headers: Record<string, string>;
  /** Whether the URL gives the content's hash already, as a blob's does. */
  hasHash?: boolean;
}

export interface Sending {
  connection: Connection;
  /** Asked again if its URL is refused halfway: a large file can outlast a signed one. */
  locate(): Promise<Destination>;
  signal?: AbortSignal;
  addBytes(count: number): void;
}

async function listParts(file: SourceFile, signal?: AbortSignal): Promise<PartList> {
  const parts: string[] = [];
  for await (const chunk of chunksOf(file, PART_BYTES)) {
    signal?.throwIfAborted();
    parts.push(await hashBytes(chunk));
  }
  return { size: file.size, partSize: PART_BYTES, parts };
}

async function sendMissingParts(file: SourceFile, list: PartList, url: string, sending: Sending): Promise<void> {
  const { connection, signal, addBytes } = sending;
  const post = (to: string, text: string, expecting: number): Promise<string> => {
    const headers = { "content-type": "application/json" };
    const body = new TextEncoder().encode(text);
    return sendPatiently(connection, { method: "POST", url: to, headers, body, signal, expecting });
  };
  const { upload, missing }: StartedUpload = JSON.parse(await post(url, JSON.stringify(list), 202));
  const startOf = (part: number): number => (part - 1) * PART_BYTES;
  addBytes(missing.reduce((had, part) => had - Math.min(PART_BYTES, file.size - startOf(part)), file.size));
  await inParallel(missing, PARALLEL_PARTS, signal, async (part, signal) => {
    const body = await readRange(file, startOf(part), PART_BYTES);
    const to = `${url}?upload=${upload}&part=${part}`;
    await sendPatiently(connection, { method: "PUT", url: to, headers: {}, body, signal, expecting: 204 }, addBytes);
  });
  await post(`${url}?upload=${upload}`, "", 201);
}

/** A browser shows a refusal that comes before the whole part is sent, such as of an expired URL, as a lost connection. */
function mayMend(error: unknown): boolean {
  if (!(error instanceof TransferError)) return false;
  return error.status ? error.status === 403 || error.status === START_AGAIN : error.code === "UNREACHABLE";
}

async function sendInParts(file: SourceFile, first: Destination, sending: Sending): Promise<void> {
  const list = await listParts(file, sending.signal);
  let counted = 0;
  const addBytes = (count: number): void => {
    counted += count;
    sending.addBytes(count);
  };
  let { url } = first;
  let restarts = 0;
  let furthest = 0;
  for (;;) {
    try {
      return await sendMissingParts(file, list, url, { ...sending, addBytes });
    } catch (error) {
      restarts = counted > furthest ? 0 : restarts + 1;
      furthest = Math.max(furthest, counted);
      if (!mayMend(error) || restarts === RESTARTS) throw error;
    }
    addBytes(-counted);
    ({ url } = await sending.locate());
  }
}

/** Sends one file of any size. Parts that the server has from an earlier attempt count as sent. */
export async function sendFile(file: SourceFile, sending: Sending): Promise<void> {
  const { connection, signal, addBytes } = sending;
  const destination = await sending.locate();
  const { headers, hasHash } = destination;
  if (file.size > PART_BYTES) return sendInParts(file, destination, sending);
  const body = await readRange(file, 0, file.size);
  const url = hasHash ? destination.url : `${destination.url}?sha256=${await hashBytes(body)}`;
  await sendPatiently(connection, { method: "PUT", url, headers, body, signal, expecting: 201 }, addBytes);
}
