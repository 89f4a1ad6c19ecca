import mime from "mime";
import { Refusal } from "../../core/errors.ts";

/** RFC 9110, section 8.3.1. With no comma, since a browser reads a list of types and takes the last. */
const MEDIA_TYPE = /^[\w!#$&^.+-]+\/[\w!#$&^.+-]+( *;[ -+\--~]*)?$/;
const MAX_LENGTH = 255;

/** The type that was given, or else the extension's. A browser gives "" for a file whose type it does not know. */
export function contentTypeOf(path: string, given?: string | null): string {
  const type = given?.trim();
  // The table would take a bare name, such as "html", for an extension.
  if (!type) return mime.getType(`/${path}`) ?? "application/octet-stream";
  if (type.length <= MAX_LENGTH && MEDIA_TYPE.test(type)) return type;
  const message = `${JSON.stringify(type.slice(0, 80))} is not a content type. Give one such as text/csv, or "" to go by the extension.`;
  throw new Refusal("INVALID_INPUT", message);
}

/** Formats that are written as text and settle their own encoding. */
const SELF_DESCRIBING = /[/+](json|xml|pdf)$/;

/** The type of text that arrived through GraphQL. The table alone would take TypeScript for a video. */
export function textTypeOf(path: string): string {
  const type = contentTypeOf(path);
  return type.startsWith("text/") || SELF_DESCRIBING.test(type) ? type : "text/plain";
}

/** For bytes that are known to be UTF-8. Without a charset, a browser would show them in a legacy code page. */
export function asUtf8(type: string): string {
  return /^text\//i.test(type) ? `${type.replace(/ *; *charset=[^;]*/gi, "")}; charset=utf-8` : type;
}
