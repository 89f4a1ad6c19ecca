import { inspect } from "node:util";
import { VerandaError } from "./errors.ts";

export type LogFields = Record<string, unknown>;
export type LogLevel = "debug" | "info" | "warn" | "error";
export type Logger = Record<LogLevel, (message: string, fields?: LogFields) => void>;

const LEVELS: LogLevel[] = ["debug", "info", "warn", "error"];
const HIDDEN = "[hidden]";
const SECRET_NAME = /password|secret|token$|authorization|cookie|private.?key|api.?key|signature/i;
const SECRET_TEXT = /-----BEGIN [A-Z ]*PRIVATE KEY-----[^-]*(-----END [A-Z ]*-----)?|\beyJ[\w-]+\.[\w-]+\.[\w-]+/g;
/** Hiding "1" or "on" wherever it stands would leave no log. */
const SHORTEST_SECRET = 4;
const DEEPEST = 8;

/** The values that the log must not show, wherever in a line they stand. */
export class Secrets {
  readonly #texts = new Set<string>();

  add(value: unknown): void {
    if (typeof value === "object" && value !== null) for (const item of Object.values(value)) this.add(item);
    else if (typeof value === "string" || typeof value === "number") {
      if (String(value).length >= SHORTEST_SECRET) this.#texts.add(String(value));
    }
  }

  hideIn(text: string): string {
    const longestFirst = [...this.#texts].sort((a, b) => b.length - a.length);
    return longestFirst.reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text.replace(SECRET_TEXT, HIDDEN));
  }

  /** A copy that JSON can hold. */
  shown(value: unknown, depth = 0): unknown {
    if (typeof value === "string" || typeof value === "bigint") return this.hideIn(String(value));
    if (typeof value !== "object" || value === null) return this.#texts.has(String(value)) ? HIDDEN : value;
    if (depth === DEEPEST) return "[too deep]";
    if (value instanceof Date || value instanceof URL) return this.shown(value.toJSON());
    if (ArrayBuffer.isView(value)) return `[${value.byteLength} bytes]`;
    if (value instanceof VerandaError) return this.hideIn(`${value.code}: ${value.message}`);
    if (value instanceof Error) {
      const cause = value.cause instanceof Error ? `\nCaused by ${this.shown(value.cause, depth + 1)}` : "";
      return this.hideIn(value.stack ?? value.message) + cause;
    }
    if (Array.isArray(value) || value instanceof Set) return [...value].map((item) => this.shown(item, depth + 1));
    const entries = value instanceof Map || value instanceof Headers ? [...value] : Object.entries(value);
    return Object.fromEntries(
      entries.map(([name, item]) => [name, SECRET_NAME.test(name) ? HIDDEN : this.shown(item, depth + 1)]),
    );
  }
}

export interface LoggerOptions {
  level: string | undefined;
  isJson: boolean;
  secrets: Secrets;
  write(line: string): void;
}

function forPeople(level: LogLevel, message: string, fields: LogFields): string {
  const text = (value: unknown) => (typeof value === "string" ? value : inspect(value, { depth: DEEPEST }));
  const pairs = Object.entries(fields).map(([name, value]) => ` ${name}=${text(value)}`);
  const line = `${new Date().toTimeString().slice(0, 8)} ${level.padEnd(5)} ${message}${pairs.join("")}`;
  // Users' text can neither steer the terminal nor pass for a line of its own.
  return line.replace(/\p{Cc}/gu, (control) => (control === "\n" ? "\n    " : "\ufffd"));
}

export function createLogger({ level: given, isJson, secrets, write }: LoggerOptions): Logger {
  const least = LEVELS.find((level) => level === given?.toLowerCase()) ?? "info";
  const at =
    (level: LogLevel) =>
    (text: string, more: LogFields = {}) => {
      if (LEVELS.indexOf(level) < LEVELS.indexOf(least)) return;
      const message = String(secrets.shown(text));
      const fields = secrets.shown(more instanceof Error ? { error: more } : { ...more }) as LogFields;
      const own = { time: new Date().toISOString(), level, message };
      write(isJson ? JSON.stringify({ ...own, ...fields, ...own }) : forPeople(level, message, fields));
    };
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
}
