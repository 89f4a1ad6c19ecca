/// <reference path="./libraries.d.ts" />
import { Parser } from "saxen";
import { chunksOf, type SourceFile } from "../source-file.ts";
import { READ_BYTES, unreadable } from "./cells.ts";

export type Attribute = (name: string) => string | undefined;

/** Names come without their namespace's prefix, which differs among the programs that write workbooks. */
export interface XmlReader {
  open?(name: string, attribute: Attribute): void;
  /** `text` is what came since the last tag. */
  close?(name: string, text: string): void;
}

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
/** Excel's own cells hold 32,767 characters. */
const TOKEN_BYTES = 1024 * 1024;

/** Saxen's own cuts a character above U+FFFF, such as an emoji, to 16 bits. */
const unescaped = (text: string): string =>
  text.replace(/&(?:#(x[\da-f]{1,6}|\d{1,7})|(amp|lt|gt|quot|apos));/gi, (whole, code, name) =>
    code ? String.fromCodePoint(Math.min(Number(`0${code}`), 0x10ffff)) : (ENTITIES[name] ?? whole),
  );

const local = (name: string): string => name.slice(name.indexOf(":") + 1);

/** Feeds a part of a workbook to `reader`, and after each piece gives the share that has been read. */
export async function* readingXml(part: SourceFile, reader: XmlReader): AsyncGenerator<number> {
  const damaged = () => unreadable(part, "in the workbook is damaged. Open the workbook, and save it again");
  const parser = new Parser();
  const decoder = new TextDecoder();
  let [text, read, lastTagAt] = ["", 0, 0];
  parser.on("error", () => {
    throw damaged();
  });
  parser.on("text", (more) => {
    text += unescaped(more);
  });
  parser.on("cdata", (more) => {
    text += more;
  });
  parser.on("openTag", (name, attributes) => {
    [text, lastTagAt] = ["", read];
    reader.open?.(local(name), (wanted) => {
      const all = attributes();
      const value = all[wanted] ?? Object.entries(all).find(([key]) => local(key) === wanted)?.[1];
      return value && unescaped(value);
    });
  });
  parser.on("closeTag", (name) => reader.close?.(local(name), text));
  for await (const bytes of chunksOf(part, READ_BYTES)) {
    read += bytes.length;
    if (read - lastTagAt > TOKEN_BYTES) throw damaged();
    parser.write(decoder.decode(bytes, { stream: true }));
    yield read / (part.size || 1);
  }
  parser.end();
}

export async function readXml(part: SourceFile | undefined, reader: XmlReader): Promise<void> {
  if (part) for await (const _ of readingXml(part, reader));
}
