import { usageError } from "./errors.ts";

/** The values that `key=value` words give each key, in order. */
export function parseAssignments(words: readonly string[]): Map<string, string[]> {
  const values = new Map<string, string[]>();
  for (const word of words) {
    const [, key, value = ""] = /^([^=]+)=(.*)$/s.exec(word) ?? [];
    if (!key) throw usageError(`"${word}" sets nothing. Write key=value, in quotes if it holds a space.`);
    values.set(key, [...(values.get(key) ?? []), value]);
  }
  return values;
}
