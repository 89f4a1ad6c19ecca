import { and, eq, exists, isNull, not, type SQL } from "drizzle-orm";
import type { Context } from "../../core/context.ts";
import type { Statement } from "../../core/database.ts";
import { present } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import type { Services } from "../../core/services.ts";
import { type User, users } from "./tables.ts";

export const isActive = isNull(users.deactivatedAt);

export function isDeactivated({ db }: Services, id: string): SQL {
  return exists(
    db
      .select()
      .from(users)
      .where(and(eq(users.id, id), not(isActive))),
  );
}

/** Puts changes to one account in order. It is taken after any workspace's lock, and before an event stream's. */
export function lockUser({ db }: Services, id: string): Statement {
  return db.select({ id: users.id }).from(users).where(eq(users.id, id)).for("no key update");
}

export function canonicalEmail(email: string): string {
  return email.trim().normalize("NFC").toLowerCase();
}

export function displayName({ firstName, lastName }: Pick<User, "firstName" | "lastName">): string {
  return `${firstName} ${lastName}`.trim();
}

export function findUser(ctx: Context, id: string | null): Promise<User | null> {
  return loadRow(ctx, users, id);
}

export async function loadUser(ctx: Context, id: string): Promise<User> {
  return present(await findUser(ctx, id));
}
