export type ByteOrderMark = "utf-8" | "utf-16le" | "utf-16be";

export function byteOrderMark([first, second, third]: Uint8Array): ByteOrderMark | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if (first === 0xff && second === 0xfe) return "utf-16le";
  return first === 0xfe && second === 0xff ? "utf-16be" : undefined;
}

/** For a file that begins with ASCII, where a zero byte gives away UTF-16 that has no mark. */
export function markedOrWide(bytes: Uint8Array): ByteOrderMark | undefined {
  return byteOrderMark(bytes) ?? (bytes[1] === 0 ? "utf-16le" : bytes[0] === 0 ? "utf-16be" : undefined);
}

/** Each byte as one character, so that offsets in the text are offsets in the file. */
export function bytesAsText(bytes: Uint8Array): string {
  return new TextDecoder("windows-1252").decode(bytes);
}

/** @param isWhole False for a file's beginning: a character cut off at the end does not count against that. */
export function isUtf8(bytes: Uint8Array, isWhole = false): boolean {
  try {
    new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes, { stream: !isWhole });
    return true;
  } catch {
    return false;
  }
}

const META_TAG = /<meta[\s/](?:[^>"']|"[^"]*"|'[^']*')*>/gi;
const ATTRIBUTE = /([\w-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]*))/g;

/** `content` declares an encoding only beside `http-equiv`: in a description, it is prose. */
function labelOf(metaTag: string): string | undefined {
  const attributes = new Map(
    [...metaTag.toLowerCase().matchAll(ATTRIBUTE)].map(([, name, double, single, bare]) => [
      name,
      double ?? single ?? bare,
    ]),
  );
  const content = attributes.get("http-equiv") === "content-type" ? attributes.get("content") : undefined;
  return attributes.get("charset")?.trim() ?? /charset\s*=\s*["']?([\w-]+)/.exec(content ?? "")?.[1];
}

function isKnown(label: string | undefined): boolean {
  try {
    return label !== undefined && Boolean(new TextDecoder(label));
  } catch {
    return false;
  }
}

/** The encoding that a `<meta>` near the page's start declares. Browsers pass over a label that they do not know. */
function declaredInPage(start: Uint8Array): string | undefined {
  const markup = bytesAsText(start.subarray(0, 2048)).replace(/<!--.*?(?:-->|$)/gs, "");
  const label = markup.match(META_TAG)?.map(labelOf).find(isKnown);
  // A page whose declaration can be read as ASCII is not UTF-16, whatever it says (HTML Standard, 13.2.3.2).
  return label && new TextDecoder(label).encoding.startsWith("utf-16") ? "utf-8" : label;
}

/**
 * The `charset` that makes a text file read as it does from disk. A browser recognises UTF-8 by itself only on
 * disk, and the injected script could push a page's declaration out of sight. A legacy encoding that nothing
 * declares is left for the browser to detect.
 */
export function charsetOf(start: Uint8Array, isPage: boolean): string | undefined {
  return byteOrderMark(start) ?? (isPage ? declaredInPage(start) : undefined) ?? (isUtf8(start) ? "utf-8" : undefined);
}
