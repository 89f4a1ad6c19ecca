import { createInterface } from "node:readline/promises";
import { Writable } from "node:stream";
import { CliError, usageError } from "../errors.ts";
import type { Shell } from "../shell.ts";

export interface Question<Answer> {
  text: string;
  /** Refuses a wrong answer with a CliError, and the question is asked again. */
  parse(answer: string): Answer;
  /** What to say when nobody can be asked. */
  otherwise: string;
  isHidden?: boolean;
}

async function readLine({ stdin, stderr }: Shell, text: string, isHidden: boolean): Promise<string> {
  // As a terminal, readline does the echoing itself, and here echoes to nowhere.
  const output = isHidden ? new Writable({ write: (_chunk, _encoding, done) => done() }) : undefined;
  const lines = createInterface({ input: stdin, output, terminal: isHidden });
  stderr.write(`${text} `);
  try {
    for await (const line of lines) return line.trim();
    throw new CliError("Stopped. Nothing was changed.");
  } finally {
    lines.close();
    if (isHidden) stderr.write("\n");
  }
}

export async function askUntilValid<Answer>(shell: Shell, question: Question<Answer>): Promise<Answer> {
  if (!shell.stdin.isTTY) throw usageError(question.otherwise);
  for (;;) {
    const answer = await readLine(shell, question.text, question.isHidden ?? false);
    try {
      return question.parse(answer);
    } catch (error) {
      if (!(error instanceof CliError)) throw error;
      shell.stderr.write(`${error.message}\n`);
    }
  }
}

export function confirm(shell: Shell, text: string): Promise<boolean> {
  const otherwise = "Nothing was changed. Add --yes to carry out this plan.";
  return askUntilValid(shell, { text: `${text} [y/N]`, parse: (answer) => /^y(es)?$/i.test(answer), otherwise });
}
