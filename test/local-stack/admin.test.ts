import { expect, test } from "vitest";
import { withDatabase } from "../../src/cli/database/connect.ts";
import { applyMigrations } from "../../src/cli/database/migrate.ts";
import { resetAdminPassword } from "../../src/cli/local/admin.ts";
import { emptyDatabase } from "../deploying/operator.ts";

test("a new password goes to an admin who can sign in, and ends their reset link", async () => {
  const url = await emptyDatabase();
  await applyMigrations(url);
  const query = (text: string) => withDatabase(url, (client) => client.query(text));
  await query(`
    insert into users (email, first_name, last_name, is_admin, deactivated_at)
      values ('admin@example.org', 'Admin', '', true, now()), ('zoe@example.org', 'Zoë', '', true, null);
    insert into reset_links (user_id, token_hash, expires_at)
      select id, 'hash', now() + interval '1 day' from users where deactivated_at is null`);
  await expect(resetAdminPassword(url, { email: "admin@example.org" })).rejects.toThrow(/No active installation admin/);
  expect((await resetAdminPassword(url, {})).email).toBe("zoe@example.org");
  expect((await query("select from reset_links")).rowCount).toBe(0);
});
