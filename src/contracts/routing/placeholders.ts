import { LIMITS } from "../limits.ts";
import { Unusable } from "./lines.ts";
import type { Captures } from "./patterns.ts";

const PLACEHOLDER = /:([A-Za-z]\w*)/g;

/** The placeholders that a target or a header's value uses, of those that its rule captures. */
export function placeholdersIn(template: string, names: string[]): string[] {
  const used = [...template.matchAll(PLACEHOLDER)].map(([, name = ""]) => name).filter((name) => names.includes(name));
  if (used.length <= LIMITS.rulePlaceholders) return used;
  throw new Unusable(`It uses more than ${LIMITS.rulePlaceholders} placeholders. Remove some.`);
}

/** Leaves nothing that could end a path, a parameter, a directive or a header. */
export function encodeCapture(text: string): string {
  return encodeURIComponent(text).replaceAll("%2F", "/").replaceAll("'", "%27").replaceAll("*", "%2A");
}

/** In one pass, so that captured text is never read as a placeholder itself. */
export function fill(template: string, captures: Captures, encode: (text: string) => string): string {
  return template.replace(PLACEHOLDER, (written, name: string) => {
    const captured = captures.get(name);
    return captured === undefined ? written : encode(captured);
  });
}
