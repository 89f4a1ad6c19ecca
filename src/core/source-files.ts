import { Buffer } from "node:buffer";
import mime from "mime";
import { baseName, parentFolders } from "../contracts/paths.ts";
import { Refusal } from "./errors.ts";

// Source files as GraphQL carries them, for webapps and pipelines alike.

export interface InlineFile {
  path: string;
  content: string;
  encoding?: "TEXT" | "BASE64" | null;
}

export interface FileContent {
  content: string | null;
  encoding: "TEXT" | "BASE64" | null;
  lineCount: number | null;
}

/** The model behind `FileNode`. */
export interface SourceNode {
  name: string;
  path: string;
  type: "file" | "directory";
  language: string | null;
  /** Fetches the content, at most once, and only if the query asks for it. */
  read(): Promise<FileContent>;
}

export const NO_CONTENT: FileContent = { content: null, encoding: null, lineCount: null };

/** Strict, because a lenient decoder turns text that was never base64 into garbage without a word. */
export function decodeBase64(text: string, what: string): Uint8Array<ArrayBuffer> {
  const digits = text.replace(/\s+/g, "").replace(/={1,2}$/, "");
  if (/[^\w+/-]/.test(digits) || digits.length % 4 === 1) {
    const fix = text.startsWith("data:") ? 'Remove the "data:…;base64," prefix.' : "Encode it again.";
    throw new Refusal("INVALID_CONTENT", `${what} is not valid base64. ${fix}`);
  }
  return Buffer.from(digits, "base64");
}

export function bytesOf({ path, content, encoding }: InlineFile): Uint8Array {
  return encoding === "BASE64" ? decodeBase64(content, `The content of "${path}"`) : new TextEncoder().encode(content);
}

/** The bytes as text, if writing that text back would give the same bytes. */
export function asText(bytes: Uint8Array): string | undefined {
  if (bytes.includes(0)) return undefined;
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Lines with their ends kept. */
export function splitLines(text: string): string[] {
  return text.match(/[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+/g) ?? [];
}

export function describeContent(bytes: Uint8Array, includeBinary: boolean): FileContent {
  const text = asText(bytes);
  if (text !== undefined) return { content: text, encoding: "TEXT", lineCount: splitLines(text).length };
  return { content: includeBinary ? Buffer.from(bytes).toString("base64") : null, encoding: "BASE64", lineCount: null };
}

/** Source code that the table of media types lacks, or takes for something else (`.ts` for video). */
const LANGUAGES = new Map(Object.entries({ py: "python", r: "r", ts: "typescript", tsx: "typescript", toml: "toml" }));

function languageOf(path: string): string | null {
  const extension = /\.(\w+)$/.exec(path)?.[1]?.toLowerCase() ?? "";
  const fromType = /(?:javascript|json|html|css|xml|markdown|yaml|sql|csv)$/.exec(mime.getType(extension) ?? "")?.[0];
  return LANGUAGES.get(extension) ?? fromType ?? null;
}

/** The files with the folders that hold them, by path. */
export function sourceTree(paths: readonly string[], read: (path: string) => Promise<FileContent>): SourceNode[] {
  const folders = [...new Set(paths.flatMap(parentFolders))].map((path): SourceNode => {
    return { name: baseName(path), path, type: "directory", language: null, read: async () => NO_CONTENT };
  });
  const files = paths.map((path): SourceNode => {
    let content: Promise<FileContent> | undefined;
    return {
      name: baseName(path),
      path,
      type: "file",
      language: languageOf(path),
      read: () => (content ??= read(path)),
    };
  });
  return [...folders, ...files].sort((a, b) => (a.path < b.path ? -1 : 1));
}
