import { Buffer } from "node:buffer";

const LF = 0x0a;
const CR = 0x0d;

export interface LineRange {
  /** Lines count from 1, and both ends are included. */
  first: number;
  last: number;
  maxBytes: number;
}

export interface Lines {
  /** With their line ends. */
  bytes: Uint8Array;
  /** The last line that was read: the file's last, if `isAtEnd`. */
  lastLine: number;
  isAtEnd: boolean;
  /** Reading stopped inside `lastLine`, because the range holds more than `maxBytes`. */
  isTooLarge: boolean;
}

/**
 * Picks lines out of a stream, and stops reading after the last one. A line ends with LF, CRLF or a lone CR. It
 * works on bytes, so the lines before the range cost no decoding and no memory.
 */
export async function selectLines(
  chunks: AsyncIterable<Uint8Array>,
  { first, last, maxBytes }: LineRange,
): Promise<Lines> {
  const kept: Uint8Array[] = [];
  let room = maxBytes;
  let line = 0;
  let previous: number | undefined = LF;

  for await (const chunk of chunks) {
    let from = line >= first ? 0 : chunk.length;
    for (let index = 0; index < chunk.length; index++) {
      const byte = chunk[index];
      const startsLine = previous === LF || (previous === CR && byte !== LF);
      previous = byte;
      if (startsLine && line === last) {
        const bytes = Buffer.concat([...kept, chunk.subarray(from, index)]);
        return { bytes, lastLine: line, isAtEnd: false, isTooLarge: false };
      }
      if (startsLine && ++line === first) from = index;
      if (line >= first && --room < 0)
        return { bytes: new Uint8Array(), lastLine: line, isAtEnd: false, isTooLarge: true };
    }
    if (from < chunk.length) kept.push(chunk.subarray(from));
  }
  return { bytes: Buffer.concat(kept), lastLine: line, isAtEnd: true, isTooLarge: false };
}

export async function countLines(chunks: AsyncIterable<Uint8Array>): Promise<number> {
  return (await selectLines(chunks, { first: Infinity, last: Infinity, maxBytes: 0 })).lastLine;
}
