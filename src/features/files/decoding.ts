import { Refusal } from "../../core/errors.ts";
import { splitLines } from "../../core/source-files.ts";
import { FALLBACK, isMostlyUtf8, NOT_WESTERN } from "../../transfer/encodings.ts";

export interface Decoded {
  content: string;
  encoding: string;
  /** Set when the encoding is a guess. */
  message?: string;
}

function decodeStrictly(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** The line that holds a position, and the text around it. */
function locate(text: string, index: number, firstLine: number): string {
  const lines = splitLines(text.slice(0, index + 1));
  const before = lines.at(-1)?.slice(-20) ?? "";
  const after = /^.{0,20}/.exec(text.slice(index + 1, index + 21))?.[0];
  return `Line ${firstLine + lines.length - 1} (${JSON.stringify(before + after)})`;
}

function damaged(bytes: Uint8Array, encoding: string, firstLine: number): Refusal {
  const text = new TextDecoder(encoding).decode(bytes);
  const where = locate(text, text.indexOf("\ufffd"), firstLine);
  return new Refusal("NOT_UTF8", `${where} is not valid ${encoding}. Mend that line, or pass the file's \`encoding\`.`);
}

/**
 * The text of some lines. Where the file marks no encoding, that is UTF-8, or else windows-1252, which Excel writes
 * in Western countries, provided that the result looks Western. Anything else is refused rather than misread.
 */
export function decodeLines(bytes: Uint8Array, known: string | undefined, firstLine: number): Decoded {
  if (bytes.includes(0)) {
    const message =
      "The file is not UTF-8 text: it holds NUL bytes, as workbooks, archives and images do. Download it.";
    throw new Refusal("NOT_UTF8", message);
  }
  // `openText` has converted UTF-16.
  const tried = !known || known.startsWith("utf-16") ? "utf-8" : known;
  const content = decodeStrictly(bytes, tried);
  if (content !== undefined) return { content, encoding: known ?? tried };

  if (known) throw damaged(bytes, tried, firstLine);
  const guess = new TextDecoder(FALLBACK).decode(bytes);
  const oddity = guess.search(NOT_WESTERN);
  if (oddity === -1) {
    const message = `The file is not UTF-8, and was read as ${FALLBACK}. If letters look wrong, pass its \`encoding\`.`;
    return { content: guess, encoding: FALLBACK, message };
  }
  if (isMostlyUtf8(bytes)) throw damaged(bytes, "utf-8", firstLine);
  throw new Refusal(
    "NOT_UTF8",
    `The file is not UTF-8. ${locate(guess, oddity, firstLine)} does not look like ${FALLBACK} either. Pass its \`encoding\`, such as windows-1250, windows-1251 or macintosh, or save it as "CSV UTF-8".`,
  );
}
