import * as v from "valibot";
import { errorMessage } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { UserFile } from "../user-folder.ts";

const id = v.optional(v.string());
const MemorySchema = v.object({
  /** The version that the folder's files were last deployed as, or pulled from. */
  filesOf: id,
  /** The version that the next deploy may replace. It differs after a rollback from this folder. */
  published: id,
  /** The draft that was last deployed from this folder. */
  draft: id,
});

export type Memory = v.InferOutput<typeof MemorySchema>;

/** What this machine knows of one folder and one webapp. It is in the user's folder, so no clone or CI job inherits it. */
export function historyOf({ shell, out }: Invocation, source: string, webappId: string) {
  const file = new UserFile(shell.env, "folders", `${webappId} ${source}`, MemorySchema);
  const read = async (): Promise<Memory> => (await file.read().catch(() => undefined)) ?? {};
  return {
    read,
    /** The change on the server is done by now, so a read-only home folder must not make the command fail. */
    async note(change: Memory): Promise<void> {
      await file.write({ ...(await read()), ...change }).catch((error) => {
        out.warn(`This version could not be noted, so the next deploy cannot check against it: ${errorMessage(error)}`);
      });
    },
  };
}
