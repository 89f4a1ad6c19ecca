import { createReadStream } from "node:fs";
import { open } from "node:fs/promises";
import type pg from "pg";
import type { ListedObject, ObjectPage } from "../../../contracts/backup.ts";
import type { Calls } from "./calls.ts";

export interface Listing {
  count: number;
  bytes: number;
  read(which: (object: ListedObject) => boolean): AsyncGenerator<ListedObject>;
}

/** A discarded key may be a prefix, which ends at one of the key's slashes. */
const DISCARDED = `
  select listed.key from unnest($1::text[]) as listed (key)
  where exists (select from public.discarded_objects as discarded where discarded.key = any (array(
    select left(listed.key, place) from generate_series(1, length(listed.key)) as place
    where place = length(listed.key) or substr(listed.key, place, 1) = '/')))`;

/**
 * Lists the bucket into a scratch file, less what the snapshot had deleted. Bytes are stored before the row that names
 * them, so a listing made after the snapshot has all that it names. Made at once, it has little else.
 */
export async function listObjects(calls: Calls, snapshot: pg.Client, scratch: string): Promise<Listing> {
  await using file = await open(scratch, "wx", 0o600);
  const total = { count: 0, bytes: 0 };
  let cursor: string | undefined;
  do {
    const page: ObjectPage = await calls.json("/objects/list", { cursor });
    const { rows } = await snapshot.query<{ key: string }>(DISCARDED, [page.objects.map(({ key }) => key)]);
    const discarded = new Set(rows.map(({ key }) => key));
    const kept = page.objects.filter(({ key }) => !discarded.has(key));
    await file.writeFile(kept.map((object) => `${JSON.stringify(object)}\n`).join(""));
    total.count += kept.length;
    total.bytes += kept.reduce((sum, { size }) => sum + size, 0);
    cursor = page.cursor;
  } while (cursor);

  return {
    ...total,
    async *read(which) {
      // Not readline, which reads on while its consumer waits.
      let rest = "";
      for await (const chunk of createReadStream(scratch, "utf8")) {
        const lines = `${rest}${chunk}`.split("\n");
        rest = lines.pop() ?? "";
        yield* lines.map((line) => JSON.parse(line) as ListedObject).filter(which);
      }
    },
  };
}
