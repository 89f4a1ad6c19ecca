import { or, sql } from "drizzle-orm";
import { requireInstallationAdmin } from "../../../core/access.ts";
import type { Context } from "../../../core/context.ts";
import { contains } from "../../../core/database.ts";
import { childPageOf, type Page, type PageRequest, pageOf } from "../../../core/paging.ts";
import { type Membership, memberships } from "../../workspaces/tables.ts";
import { type User, users } from "../tables.ts";

export function listAccounts(
  ctx: Context,
  query: string | null | undefined,
  request: PageRequest,
): Promise<Page<User>> {
  requireInstallationAdmin(ctx, "lists the users");
  const search = query?.trim().normalize("NFC");
  const name = sql`${users.firstName} || ' ' || ${users.lastName}`;
  const where = search ? or(contains(users.email, search), contains(name, search)) : undefined;
  return pageOf(ctx, { table: users, where, orderBy: [users.email] }, request);
}

export function listMembershipsOf(ctx: Context, userId: string, request: PageRequest): Promise<Page<Membership>> {
  return childPageOf(
    ctx,
    { name: "membershipsOfUser", table: memberships, parent: "userId", orderBy: [memberships.createdAt] },
    userId,
    request,
  );
}
