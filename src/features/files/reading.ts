import { Buffer } from "node:buffer";
import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import type { Context } from "../../core/context.ts";
import { present, Refusal } from "../../core/errors.ts";
import type { QueryReadFileContentArgs, ReadFileContentError } from "../../core/resolver-types.generated.ts";
import { type Decoded, decodeLines } from "./decoding.ts";
import { countLines, selectLines } from "./lines.ts";
import { requireFile } from "./objects.ts";
import { openStored } from "./stored.ts";
import { openText, requireEncoding } from "./text-stream.ts";

interface FileText extends Decoded {
  size: number;
  startLine: number;
  endLine: number;
  /** It may have to read the whole file, so it runs only if the query asks. */
  countLines(): Promise<number>;
}

/** The model behind `ReadFileContentResult`. */
export type ReadResult = Partial<FileText> & { success: boolean; errors: ReadFileContentError[] };

function tooLarge(fix: string): Refusal {
  return new Refusal("FILE_TOO_LARGE", `One read returns at most ${formatBytes(LIMITS.textFileBytes)}. ${fix}`);
}

export async function readText(ctx: Context, args: QueryReadFileContentArgs): Promise<FileText> {
  const first = args.startLine ?? 1;
  const last = args.endLine ?? Infinity;
  if (first < 1 || last < first) {
    throw new Refusal("INVALID_RANGE", "Lines count from 1, and endLine cannot be less than startLine.");
  }
  const named = args.encoding ? requireEncoding(args.encoding) : undefined;

  const { size, storageKey, body } = await openStored(
    () => requireFile(ctx, args.workspaceSlug, args.filePath),
    async (file) => {
      await ctx.budget.spendReads(1, Math.min(file.size, LIMITS.textFileBytes));
      const object = await ctx.bucket.get(file.storageKey);
      return object && { ...file, body: object.body };
    },
  );
  const { chunks, encoding } = await openText(body, named);
  const { bytes, lastLine, isAtEnd, isTooLarge } = await selectLines(chunks, {
    first,
    last,
    maxBytes: LIMITS.textFileBytes,
  });
  if (isTooLarge) {
    throw tooLarge(
      lastLine === first
        ? `Line ${first} alone is longer: download the file with prepareObjectDownload.`
        : `Set endLine to ${lastLine - 1} or less, or download the file with prepareObjectDownload.`,
    );
  }
  const decoded = decodeLines(bytes, encoding, first);
  // A code page's letter takes up to three bytes in UTF-8.
  if (Buffer.byteLength(decoded.content) > LIMITS.textFileBytes) throw tooLarge("Ask for fewer lines.");

  const countAll = async (): Promise<number> =>
    countLines((await openText(present(await ctx.bucket.get(storageKey)).body, named)).chunks);
  let total = isAtEnd ? Promise.resolve(lastLine) : undefined;
  return { ...decoded, size, startLine: first, endLine: lastLine, countLines: () => (total ??= countAll()) };
}
