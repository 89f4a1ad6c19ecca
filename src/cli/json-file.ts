import { readFile } from "node:fs/promises";
import { isRecord } from "../contracts/forgiving.ts";
import { markedOrWide } from "../contracts/routing/encodings.ts";
import { CliError, errorCode, errorMessage } from "./errors.ts";

/** Reads UTF-8, and the UTF-16 that PowerShell and Notepad write. A code page cannot be told, so it is refused. */
function decode(bytes: Uint8Array, file: string): string {
  try {
    return new TextDecoder(markedOrWide(bytes), { fatal: true }).decode(bytes);
  } catch {
    throw new CliError(`${file} is not UTF-8. Save it as UTF-8.`, { kind: "usage" });
  }
}

/** The object in a JSON file that a person may have written, or undefined if there is no such file. */
export async function readJsonIfPresent(file: string): Promise<Record<string, unknown> | undefined> {
  const bytes = await readFile(file).catch((error) => {
    if (errorCode(error) === "EISDIR") throw new CliError(`${file} is a folder. Give a JSON file.`, { kind: "usage" });
    if (errorCode(error) !== "ENOENT" && errorCode(error) !== "ENOTDIR") throw error;
  });
  if (!bytes) return undefined;
  const text = decode(bytes, file);
  let value: unknown;
  try {
    value = text.trim() === "" ? {} : JSON.parse(text);
  } catch (error) {
    const fix = "JSON has no comments or trailing commas, and its quotes are straight and double.";
    throw new CliError(`${file} is not JSON: ${errorMessage(error).replace(/\s+/g, " ")}. ${fix}`, { kind: "usage" });
  }
  if (isRecord(value)) return value;
  throw new CliError(`${file} must hold one JSON object, in braces.`, { kind: "usage" });
}

export async function readJson(file: string): Promise<Record<string, unknown>> {
  const value = await readJsonIfPresent(file);
  if (value) return value;
  throw new CliError(`There is no file ${file}. Check the path.`, { kind: "usage" });
}
