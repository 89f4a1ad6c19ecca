import { randomBytes } from "node:crypto";
import { hashPassword } from "../../contracts/passwords.ts";
import { CliError } from "../errors.ts";
import { withDatabase } from "./database.ts";

const DEFAULT_EMAIL = "admin@example.org";

export interface SignIn {
  email: string;
  password: string;
}

const randomPassword = () => randomBytes(10).toString("hex");

/** Creates the installation's admin, unless there is an account already. */
export function createFirstAdmin(databaseUrl: string, wanted: Partial<SignIn>): Promise<SignIn | undefined> {
  const { email = DEFAULT_EMAIL, password = randomPassword() } = wanted;
  return withDatabase(databaseUrl, async (client) => {
    if ((await client.query("select from users limit 1")).rowCount) return undefined;
    await client.query(
      "insert into users (email, first_name, last_name, password_hash, is_admin) values ($1, 'Admin', '', $2, true)",
      [email.toLowerCase(), await hashPassword(password)],
    );
    return { email: email.toLowerCase(), password };
  });
}

/** The active installation admin with this address, or any if none is given. */
export function findAdmin(databaseUrl: string, email?: string): Promise<string | undefined> {
  return withDatabase(databaseUrl, async (client) => {
    const { rows } = await client.query(
      `select email from users where is_admin and deactivated_at is null and email = coalesce($1, email)
       order by email limit 1`,
      [email?.toLowerCase()],
    );
    return rows[0]?.email;
  });
}

/** Sets an installation admin's password, and ends their sessions and any reset link, as a change of password does. */
export async function resetAdminPassword(databaseUrl: string, wanted: Partial<SignIn>): Promise<SignIn> {
  const { password = randomPassword() } = wanted;
  const email = await findAdmin(databaseUrl, wanted.email);
  if (!email)
    throw new CliError("No active installation admin has that address. Correct or unset VERANDA_ADMIN_EMAIL.");
  const passwordHash = await hashPassword(password);
  await withDatabase(databaseUrl, (client) =>
    client.query(
      `with admin as (update users set password_hash = $2 where email = $1 returning id),
         link as (delete from reset_links where user_id in (select id from admin))
       delete from sessions where user_id in (select id from admin)`,
      [email, passwordHash],
    ),
  );
  return { email, password };
}
