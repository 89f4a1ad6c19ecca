import { hash, randomBytes } from "node:crypto";
import * as v from "valibot";
import { LIFETIMES } from "../../contracts/limits.ts";
import { CliError } from "../errors.ts";
import { withDatabase } from "../local/database.ts";

/**
 * A link that makes whoever accepts it an installation admin, or undefined if an active one exists.
 * There is one such link at most: a new one replaces the last, whatever its address.
 */
export async function inviteFirstAdmin(
  databaseUrl: string,
  consoleUrl: string,
  email: string,
): Promise<string | undefined> {
  const address = email.trim().toLowerCase();
  if (!v.is(v.pipe(v.string(), v.maxLength(254), v.rfcEmail()), address)) {
    throw new CliError("The first admin needs one email address, such as name@example.org.", { kind: "usage" });
  }
  const secret = randomBytes(32).toString("base64url");
  const { rowCount } = await withDatabase(databaseUrl, (client) =>
    client.query(
      `insert into first_admin_invitation (email, token_hash, expires_at)
       select $1, $2, now() + make_interval(secs => $3)
       where not exists (select from users where is_admin and deactivated_at is null)
       on conflict (slot) do update
       set email = excluded.email, token_hash = excluded.token_hash, expires_at = excluded.expires_at`,
      [address, hash("sha256", secret), LIFETIMES.invitation],
    ),
  );
  return rowCount ? new URL(`/invitation#${secret}`, consoleUrl).href : undefined;
}
