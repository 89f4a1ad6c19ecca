import { LIMITS } from "../limits.ts";
import { bytesAsText, isUtf8, markedOrWide } from "./encodings.ts";

/** Why a line cannot be used, and what to do about it. */
export class Unusable extends Error {}

export interface LineProblem {
  line: number;
  message: string;
}

/** Quotes a user's text in a message, cut short and with its control characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}

function decode(bytes: Uint8Array): string {
  const encoding = markedOrWide(bytes) ?? (isUtf8(bytes, true) ? "utf-8" : undefined);
  return encoding ? new TextDecoder(encoding).decode(bytes) : bytesAsText(bytes);
}

export function requireShortLine(text: string): void {
  if (text.length <= LIMITS.ruleLineLength) return;
  throw new Unusable(`It is longer than ${LIMITS.ruleLineLength} characters. Shorten it.`);
}

/** Hands over each line that is neither blank nor a comment, trimmed, and collects what `read` finds `Unusable`. */
export function readLines(bytes: Uint8Array, read: (text: string, line: number) => void): LineProblem[] {
  const problems: LineProblem[] = [];
  for (const [index, raw] of decode(bytes)
    .split(/\r\n?|\n/)
    .entries()) {
    const text = raw.trim();
    if (text === "" || text.startsWith("#")) continue;
    try {
      read(text, index + 1);
    } catch (error) {
      if (!(error instanceof Unusable)) throw error;
      problems.push({ line: index + 1, message: error.message });
    }
    // Each throw is slow, and a file has room for seconds of them.
    if (problems.length > LIMITS.rules) {
      const message = `Over ${LIMITS.rules} lines cannot be used, so nothing after line ${index + 1} is read.`;
      return [{ line: 1, message }, ...problems];
    }
  }
  return problems;
}
