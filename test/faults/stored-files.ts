import { filesOf } from "../files/support.ts";
import type { Actor, Scene, Tenant } from "./tenant.ts";

// An event holds a file's size, so each write of a key has a size of its own, which is its mark.

export const DELETED = "deleted";

/** The mark of what a key holds now, or a description of bytes that nobody wrote. Undefined if there is no file. */
export async function readMark(tenant: Tenant, key: string): Promise<string | undefined> {
  const { downloadUrl } = await filesOf(tenant.viewer, tenant.slug).prepareDownload(key);
  if (!downloadUrl) return undefined;
  const { status, bytes } = await tenant.send(downloadUrl, {});
  return bytes.equals(tenant.content(key, bytes.length)) ? String(bytes.length) : `${status} ${bytes.subarray(0, 99)}`;
}

export function judgeFiles({ tenant, report }: Scene, folder: string): Pick<Actor, "history" | "verify"> {
  return {
    history: () =>
      tenant.history(
        `data ->> 'key', coalesce(data ->> 'size', '${DELETED}')`,
        `where type like 'FILE%' and data ->> 'key' like '${folder}/%'`,
      ),
    async verify(endings) {
      for (const [key, mark = DELETED] of endings) {
        const found = (await readMark(tenant, key)) ?? DELETED;
        if (found !== mark) report(`${key} is ${found}, but its last event says ${mark}`);
      }
    },
  };
}
