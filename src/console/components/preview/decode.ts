import { byteOrderMark } from "../../../contracts/routing/encodings.ts";

export interface DecodedText {
  text: string;
  /** The file is not Unicode, and nothing in it names its code page. */
  isGuess: boolean;
}

function unicodeOf(bytes: Uint8Array): string | undefined {
  const marked = byteOrderMark(bytes);
  if (marked) return marked;
  const head = bytes.subarray(0, 512);
  const isZeroAt = (parity: number) =>
    head.filter((byte, at) => at % 2 === parity && byte === 0).length > head.length / 4;
  if (isZeroAt(1)) return "utf-16le";
  return isZeroAt(0) ? "utf-16be" : undefined;
}

/** A database's export may hold a stray NUL. Compressed data has one of these characters in every 30 or so. */
function isBinary(text: string): boolean {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is counted
  const controls = text.match(/[\x00-\x08]/g)?.length ?? 0;
  return text.includes("\0") && controls > Math.max(1, text.length / 100);
}

/**
 * Undefined if the bytes are not text.
 *
 * @param isCut The file goes on, so its last character may be incomplete.
 * @param codePage For a file that turns out not to be Unicode.
 */
export function decodeText(bytes: Uint8Array, isCut: boolean, codePage = "windows-1252"): DecodedText | undefined {
  const marked = unicodeOf(bytes);
  let decoded: DecodedText;
  try {
    const text = new TextDecoder(marked ?? "utf-8", { fatal: !marked }).decode(bytes, { stream: isCut });
    decoded = { text, isGuess: false };
  } catch {
    decoded = { text: new TextDecoder(codePage).decode(bytes, { stream: isCut }), isGuess: true };
  }
  return isBinary(decoded.text) ? undefined : { ...decoded, text: decoded.text.replaceAll("\0", "␀") };
}
