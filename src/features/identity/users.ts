import type { Context } from "../../core/context.ts";
import { present } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import { type User, users } from "./tables.ts";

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
