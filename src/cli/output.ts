import { styleText } from "node:util";
import type { Shell } from "./shell.ts";
import { alignColumns, printable, printableJson, printableLines, progressBar } from "./terminal.ts";

const REDRAW_MS = 80;

type Cell = string | number | null | undefined;

/** What a command prints. Everything passes through `printable`. With `--json`, standard output holds one document. */
export class Output {
  readonly isJson: boolean;
  readonly #shell: Shell;
  #drawnAt = 0;

  constructor(shell: Shell, isJson: boolean) {
    this.#shell = shell;
    this.isJson = isJson;
  }

  /** A line of the result, for people. */
  say(line = ""): void {
    if (!this.isJson) this.#write("stdout", `${printable(line)}\n`);
  }

  /** A line that is no part of the result. It goes to standard error, also with `--json`. */
  note(line: string): void {
    this.#write("stderr", `${printable(line)}\n`);
  }

  warn(line: string): void {
    this.#write("stderr", `${this.#styled("yellow", "Warning:", "stderr")} ${printable(line)}\n`);
  }

  /** Another program's output, with its line breaks. */
  log(text: string): void {
    this.#write(this.isJson ? "stderr" : "stdout", printableLines(text));
  }

  table(head: string[], rows: Cell[][], whenEmpty: string): void {
    if (this.isJson || rows.length === 0) {
      this.say(whenEmpty);
      return;
    }
    const [first = "", ...rest] = alignColumns([head, ...rows.map((row) => row.map((cell) => String(cell ?? "")))]);
    this.#write("stdout", `${[this.#styled("bold", first, "stdout"), ...rest].join("\n")}\n`);
  }

  json(value: unknown): void {
    this.#write("stdout", `${printableJson(value)}\n`);
  }

  /** Draws a bar on a terminal, until something else is printed. */
  progress(label: string, fraction: number): void {
    const { stderr } = this.#shell;
    if (!stderr.isTTY || Date.now() - this.#drawnAt < REDRAW_MS) return;
    this.#drawnAt = Date.now();
    stderr.write(`\r${`${progressBar(fraction)} ${printable(label)}`.slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
  }

  clearProgress(): void {
    if (this.#drawnAt > 0) this.#shell.stderr.write("\r\x1b[K");
    this.#drawnAt = 0;
  }

  #styled(format: "bold" | "yellow", text: string, stream: "stdout" | "stderr"): string {
    const { env, [stream]: target } = this.#shell;
    const isPlain = !target.isTTY || env.NO_COLOR || env.TERM === "dumb";
    return isPlain ? text : styleText(format, text, { validateStream: false });
  }

  #write(stream: "stdout" | "stderr", text: string): void {
    this.clearProgress();
    this.#shell[stream].write(text);
  }
}
