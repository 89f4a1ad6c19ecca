import { FALLBACK, isMostlyUtf8, markOf, NOT_WESTERN, unmarkedUtf16 } from "../encodings.ts";
import { chunksOf, readRange, type SourceFile } from "../source-file.ts";
import { READ_BYTES, unreadable } from "./cells.ts";
import { Unanswered } from "./questions.ts";

const CODE_PAGES = {
  "windows-1252": "Western European",
  "windows-1250": "Central European",
  "windows-1251": "Cyrillic",
  "windows-1253": "Greek",
  "windows-1254": "Turkish",
  "windows-1255": "Hebrew",
  "windows-1256": "Arabic",
  "windows-1257": "Baltic",
  "windows-1258": "Vietnamese",
  "windows-874": "Thai",
  macintosh: "Mac Roman",
  shift_jis: "Japanese",
  gb18030: "Simplified Chinese",
  big5: "Traditional Chinese",
  "euc-kr": "Korean",
};

function decoderFor(file: SourceFile, encoding: string) {
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: false });
  } catch {
    throw unreadable(file, `cannot be read as ${JSON.stringify(encoding)}. Give an encoding such as windows-1250`);
  }
}

/** The file's text in pieces, with every line break as LF. */
export async function* decodedText(file: SourceFile, encoding: string): AsyncGenerator<[text: string, read: number]> {
  const decoder = decoderFor(file, encoding);
  let [read, line, endedInCr] = [0, 1, false];
  for await (const bytes of chunksOf(file, READ_BYTES)) {
    read += bytes.length;
    let decoded: string;
    try {
      decoded = decoder.decode(bytes, { stream: read < file.size });
    } catch {
      // The first bytes may end a character of the piece before.
      const lenient = new TextDecoder(encoding).decode(bytes).replace(/^\ufffd+/, "");
      line += (lenient.split("\ufffd")[0] ?? "").match(/\r\n?|\n/g)?.length ?? 0;
      throw unreadable(file, `is not valid ${encoding} in line ${line}. Mend that line, or give the file's encoding`);
    }
    if (decoded.includes("\0")) throw unreadable(file, "is neither text nor a workbook. Save it as CSV or .xlsx");
    const text = (endedInCr ? decoded.replace(/^\n/, "") : decoded).replace(/\r\n?/g, "\n");
    endedInCr = decoded.endsWith("\r");
    line += text.split("\n").length - 1;
    yield [text, read];
  }
}

async function isUtf8(file: SourceFile): Promise<boolean> {
  const decoder = decoderFor(file, "utf-8");
  let read = 0;
  for await (const bytes of chunksOf(file, READ_BYTES)) {
    read += bytes.length;
    try {
      decoder.decode(bytes, { stream: read < file.size });
    } catch {
      return false;
    }
  }
  return true;
}

function whichEncoding(sample: Uint8Array): Unanswered {
  const options = Object.entries(CODE_PAGES).map(([value, name]) => {
    const shown = new TextDecoder(value).decode(sample).replace(/\p{Cc}+/gu, " ");
    return { value, label: `${name}: ${shown}` };
  });
  return new Unanswered({ about: "encoding", text: "The file is not UTF-8. Which of these reads right?", options });
}

/** What the file marks, else what was answered, else UTF-8, else windows-1252 if all of it looks Western so. */
export async function encodingOf(file: SourceFile, answered: string | undefined): Promise<string> {
  const head = await readRange(file, 0, 512);
  const known = markOf(head)[0] ?? answered ?? unmarkedUtf16(head);
  if (known?.startsWith("utf-32")) throw unreadable(file, 'is in UTF-32. Save it as "CSV UTF-8"');
  if (known) return decoderFor(file, known).encoding;
  if (head.includes(0) || (await isUtf8(file))) return "utf-8";
  for await (const bytes of chunksOf(file, READ_BYTES)) {
    const oddity = new TextDecoder(FALLBACK).decode(bytes).search(NOT_WESTERN);
    if (oddity === -1) continue;
    // Reading it will name the damaged line.
    if (isMostlyUtf8(bytes)) return "utf-8";
    // A space or a sign is never the second byte of a character, so the sample starts on a whole one.
    const start = bytes.subarray(0, oddity).findLastIndex((byte) => byte < 0x30 || byte === 0x3b) + 1;
    throw whichEncoding(bytes.subarray(start, start + 40));
  }
  return FALLBACK;
}
