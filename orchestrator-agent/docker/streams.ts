import { parseJson } from "../http.ts";

const HEADER_BYTES = 8;
const NEWLINE = 0x0a;

/** The payloads of a log stream, stdout and stderr in order. Each has a header that ends with its length. */
export async function* demultiplex(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    rest = Buffer.concat([rest, chunk]);
    const payloads = [];
    while (rest.length >= HEADER_BYTES) {
      const end = HEADER_BYTES + rest.readUInt32BE(4);
      if (rest.length < end) break;
      payloads.push(rest.subarray(HEADER_BYTES, end));
      rest = rest.subarray(end);
    }
    if (payloads.length > 0) yield Buffer.concat(payloads);
  }
}

/** The values of a stream with one JSON document a line. */
export async function* jsonLines<T>(chunks: AsyncIterable<Buffer>): AsyncIterable<T> {
  let rest: Buffer = Buffer.alloc(0);
  const parse = (bytes: Buffer) => bytes.toString().split("\n").map(parseJson).filter(Boolean) as T[];
  for await (const chunk of chunks) {
    rest = Buffer.concat([rest, chunk]);
    const end = rest.lastIndexOf(NEWLINE) + 1;
    yield* parse(rest.subarray(0, end));
    rest = rest.subarray(end);
  }
  yield* parse(rest);
}
