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

/** For text that arrived through GraphQL. Without a charset, a browser would show it in a legacy code page. */
export function textTypeOf(path: string): string {
  const type = mime.getType(`/${path}`) ?? "text/plain";
  return type.startsWith("text/") ? `${type}; charset=utf-8` : type;
}
