import { createInterface } from "node:readline";
import type { Shell } from "./shell.ts";
import { printable } from "./terminal.ts";

/** One line from the person, or "" if the input ends first. */
export async function ask({ stdin, stderr }: Shell, question: string): Promise<string> {
  stderr.write(`${printable(question)} `);
  const lines = createInterface({ input: stdin, terminal: false });
  try {
    for await (const line of lines) return line.trim();
    return "";
  } finally {
    lines.close();
  }
}
