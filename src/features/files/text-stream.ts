import { Buffer } from "node:buffer";
import { Refusal } from "../../core/errors.ts";
import { markOf, unmarkedUtf16 } from "../../transfer/encodings.ts";

/** A file's bytes, in a form in which CR and LF are single bytes. */
export interface TextStream {
  /** With no byte-order mark. UTF-16 has become UTF-8. */
  chunks: AsyncIterable<Uint8Array>;
  /** The file's encoding, if it marks one or the caller named one. */
  encoding: string | undefined;
}

const HEAD_BYTES = 512;

/** The encoding's standard name, from any label of the WHATWG Encoding Standard. */
export function requireEncoding(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    const message = `${JSON.stringify(label.slice(0, 40))} is not a known encoding. Give one such as utf-8, windows-1252 or shift_jis.`;
    throw new Refusal("INVALID_INPUT", message);
  }
}

async function* fromUtf16(chunks: AsyncIterable<Uint8Array>, encoding: string): AsyncIterable<Uint8Array> {
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  const convert = (chunk?: Uint8Array): Uint8Array => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw new Refusal("NOT_UTF8", `The file starts as ${encoding} text, but is damaged. Save it again as UTF-8.`);
    }
  };
  for await (const chunk of chunks) yield convert(chunk);
  yield convert();
}

/** @param named The caller's choice. A byte-order mark wins over it, as in a browser. */
export async function openText(body: ReadableStream<Uint8Array>, named: string | undefined): Promise<TextStream> {
  let head: Uint8Array = new Uint8Array();
  for await (const chunk of body.values({ preventCancel: true })) {
    head = Buffer.concat([head, chunk]);
    if (head.length >= HEAD_BYTES) break;
  }
  const [marked, markBytes] = markOf(head);
  const encoding = marked ?? named ?? unmarkedUtf16(head.subarray(0, HEAD_BYTES));
  if (encoding?.startsWith("utf-32")) {
    await body.cancel();
    throw new Refusal("NOT_UTF8", "The file is in UTF-32. Save it as UTF-8, or download it.");
  }

  async function* whole(): AsyncIterable<Uint8Array> {
    try {
      yield head.subarray(markBytes);
      yield* body.values({ preventCancel: true });
    } finally {
      await body.cancel();
    }
  }
  return { chunks: encoding?.startsWith("utf-16") ? fromUtf16(whole(), encoding) : whole(), encoding };
}
