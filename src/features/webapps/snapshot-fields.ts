import { previewName } from "../../contracts/hosts.ts";
import type { Context } from "../../core/context.ts";
import { present } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import { displayName, loadUser } from "../identity/users.ts";
import { type WebappDraft, type WebappVersion, webapps } from "./tables.ts";

type Row = WebappVersion | WebappDraft;

/** The resolvers that versions and drafts share. */
export const snapshotFields = {
  date: (row: Row) => row.createdAt,
  authorName: async ({ authorId }: Row, _: unknown, ctx: Context) => displayName(await loadUser(ctx, authorId)),
  authorEmail: async ({ authorId }: Row, _: unknown, ctx: Context) => (await loadUser(ctx, authorId)).email,
  previewUrl: ({ id }: Row, _: unknown, { config }: Context) => `${config.hosts.webappOrigin(previewName(id))}/`,
};

export async function publishedVersionOf(ctx: Context, { webappId }: Row): Promise<string | null> {
  return present(await loadRow(ctx, webapps, webappId)).publishedVersionId;
}
