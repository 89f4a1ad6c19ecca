import { markedOrWide } from "../contracts/routing/encodings.ts";
import type { PreparedSite } from "./site.ts";
import type { SourceFile } from "./source-file.ts";

const LARGEST_BYTES = 4 * 1024 * 1024;
/** Not parsed, so that a file with a slip in it is noticed too. */
const TABLES_KEY = /"(uses[-_]?)?tables"\s*:/i;

export const TABLES_IGNORED =
  'Its veranda.json names tables, which this upload neither changes nor grants. For that, run "veranda deploy" in the folder, unzipped.';

/** Whether a site that is published with no regard to its veranda.json would miss its tables. */
export async function namesTables({ settingsFile }: PreparedSite<SourceFile>): Promise<boolean> {
  if (!settingsFile || settingsFile.size > LARGEST_BYTES) return false;
  const bytes = await settingsFile.read(0, settingsFile.size);
  return TABLES_KEY.test(new TextDecoder(markedOrWide(bytes)).decode(bytes));
}
