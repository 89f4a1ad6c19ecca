import type { Site } from "../gateway.ts";
import { byteOrderMark, bytesAsText } from "./encodings.ts";

// The global goes in as bytes, so a page in any encoding keeps every byte of its own. HTMLRewriter would not do:
// it reads no UTF-16, and gives no length in advance.

// These follow the tokenizer of the HTML Standard, 13.2.5.
const SPACE = String.raw`[\t\n\f\r ]`;
const COMMENT = "<!--(?:-?>|[^]*?--!?>)";
const DOCTYPE_OR_BOGUS_COMMENT = String.raw`<(?:!(?!--)|\?)[^>]*>`;
const ATTRIBUTES = String.raw`(?:[^>=]|=${SPACE}*(?:"[^"]*"|'[^']*'|(?!["']|${SPACE})[^>\t\n\f\r ]*(?=>|${SPACE})))*`;
const openingTag = (name: string): string => `<${name}(?=${SPACE}|[/>])${ATTRIBUTES}>`;

const PREAMBLE_TOKEN = new RegExp(`${SPACE}+|${COMMENT}|${DOCTYPE_OR_BOGUS_COMMENT}|${openingTag("html")}`, "iy");
const HEAD_TAG = new RegExp(openingTag("head"), "iy");

/**
 * The first place where a script changes nothing else: after the doctype, which must come first to keep standards
 * mode, and after the `<html>` and `<head>` tags if the page has them. Anything of the page that runs comes later.
 */
function insertionPoint(text: string): number {
  let offset = 0;
  for (PREAMBLE_TOKEN.lastIndex = 0; PREAMBLE_TOKEN.test(text); ) offset = PREAMBLE_TOKEN.lastIndex;
  HEAD_TAG.lastIndex = offset;
  return HEAD_TAG.test(text) ? HEAD_TAG.lastIndex : offset;
}

/** Pure ASCII, which every encoding of a page can carry, and with no `<` that could close the element. */
export function globalScript({
  workspaceSlug,
  slug,
  isPublic,
}: Pick<Site, "workspaceSlug" | "slug" | "isPublic">): string {
  const facts = JSON.stringify({ workspaceSlug, webappSlug: slug, isPublic }).replace(
    /[^ -;=-~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  return `<script>window.OPENHEXA=Object.freeze(${facts});</script>`;
}

/** @param start The page, or its beginning. */
export function inject(start: Uint8Array, script: string): Uint8Array<ArrayBuffer> {
  const mark = byteOrderMark(start);
  let offset: number;
  let bytes = new TextEncoder().encode(script);
  if (mark === "utf-16le" || mark === "utf-16be") {
    offset = 2 + 2 * insertionPoint(new TextDecoder(mark).decode(start));
    bytes = new Uint8Array([...bytes].flatMap((byte) => (mark === "utf-16le" ? [byte, 0] : [0, byte])));
  } else {
    const skipped = mark ? 3 : 0;
    offset = skipped + insertionPoint(bytesAsText(start.subarray(skipped)));
  }
  const page = new Uint8Array(start.length + bytes.length);
  page.set(start.subarray(0, offset));
  page.set(bytes, offset);
  page.set(start.subarray(offset), offset + bytes.length);
  return page;
}
