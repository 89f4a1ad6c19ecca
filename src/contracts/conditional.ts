import { parse } from "range-parser";

/** What to answer a GET or HEAD for stored bytes with. A 206 has the range to fetch. */
export type Delivery =
  | { status: 200 | 304 }
  | { status: 206; offset: number; length: number; contentRange: string }
  | { status: 416; contentRange: string };

/** The bit of range-parser's result code. */
const MALFORMED = 1;

/**
 * Applies `If-None-Match`, `If-Range` and `Range` (RFC 9110, sections 13 and 14).
 *
 * @param etag A strong ETag, with its quotes.
 */
export function planDelivery(header: (name: string) => string | null, etag: string, size: number): Delivery {
  // Cloudflare weakens an ETag when it compresses, and If-None-Match compares weakly.
  const known = header("if-none-match");
  if (known && (known.trim() === "*" || known.includes(etag))) return { status: 304 };

  const wanted = header("range");
  if (!wanted || size === 0 || (header("if-range") ?? etag) !== etag) return { status: 200 };
  const { code, type, ranges } = parse(size, wanted);
  // A server may ignore a Range that is malformed, in another unit or in several parts.
  if (type !== "bytes" || code & MALFORMED || ranges.length > 1) return { status: 200 };
  const [range] = ranges;
  if (!range) return { status: 416, contentRange: `bytes */${size}` };
  const { start, end } = range;
  return { status: 206, offset: start, length: end - start + 1, contentRange: `bytes ${start}-${end}/${size}` };
}
