import { type SQL, sql } from "drizzle-orm";
import { decodeProtectedHeader } from "jose";
import { type Keyring, keyId, type Resealed } from "../../contracts/keyring.ts";
import { reencrypt } from "../../core/encryption.ts";
import type { Services } from "../../core/services.ts";
import { PLACES } from "./places.ts";

/** A value may be as large as an app's settings. */
const VALUES_AT_ONCE = 100;

function keyIdOf(jwe: string): string {
  try {
    return decodeProtectedHeader(jwe).kid ?? "damaged";
  } catch {
    return "damaged";
  }
}

/** How many stored secrets each key encrypts, by its id. */
export async function countSecrets({ db }: Services): Promise<Record<string, number>> {
  const all = sql.join(
    PLACES.map(({ values }) => values),
    sql` union all `,
  );
  const { rows } = await db.execute<{ header: string }>(
    sql`select split_part(jwe, '.', 1) || '....' as header from (${all}) as stored(jwe)`,
  );
  const byKey = Map.groupBy(rows, ({ header }) => keyIdOf(header));
  return Object.fromEntries([...byKey].map(([id, { length }]) => [id, length]));
}

async function* pagesOf({ db }: Services, values: SQL): AsyncGenerator<string[]> {
  for (let last: string | undefined = ""; last !== undefined; ) {
    const { rows }: { rows: { jwe: string }[] } = await db.execute<{ jwe: string }>(
      sql`select jwe from (${values}) as stored(jwe) where jwe > ${last} order by jwe limit ${VALUES_AT_ONCE}`,
    );
    yield rows.map(({ jwe }) => jwe);
    last = rows[VALUES_AT_ONCE - 1]?.jwe;
  }
}

/** Encrypts every stored secret anew with the current key. One that no key opens is left as it is. */
export async function resealSecrets(services: Services, moreKeys: string[]): Promise<Resealed> {
  const { db, config } = services;
  const keys: Keyring = [...config.encryptionKeys, ...moreKeys];
  const currentId = keyId(keys[0]);
  const result = { resealed: 0, unreadable: 0 };
  for (const { values, replace } of PLACES) {
    for await (const page of pagesOf(services, values)) {
      const statements: SQL[] = [];
      for (const before of page.filter((jwe) => keyIdOf(jwe) !== currentId)) {
        const after = await reencrypt(keys, before);
        if (after) statements.push(...replace(before, after));
        result[after ? "resealed" : "unreadable"]++;
      }
      const [first, ...rest] = statements.map((statement) => db.execute(statement));
      if (first) await db.batch([first, ...rest]);
    }
  }
  return result;
}
