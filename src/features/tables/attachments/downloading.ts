import { eq } from "drizzle-orm";
import { Hono } from "hono";
import { LIFETIMES } from "../../../contracts/limits.ts";
import type { RouteEnv } from "../../../core/context.ts";
import { Refusal } from "../../../core/errors.ts";
import { deliver } from "../../files/delivery.ts";
import { SignedUrl } from "../../files/signed-urls.ts";
import { openStored } from "../../files/stored.ts";
import { requireTable, type Visit } from "../access.ts";
import { getRow, noSuchRow } from "../rows/reading.ts";
import { attachments } from "../tables.ts";
import { type Attachment, fileField } from "./fields.ts";

const downloads = new SignedUrl<{ id: string; inline: boolean }>("attachments", LIFETIMES.downloadUrl);

export interface Download {
  table: string;
  id: string;
  field: string;
  asOf: unknown;
  inline: boolean;
}

/** Where the file of a row that the visitor may read is, for a short while. */
export async function attachmentUrl(visit: Visit, { field, inline, ...wanted }: Download): Promise<string> {
  const table = requireTable(visit, wanted.table, "get");
  const { name } = fileField(table, field);
  const row = await getRow(visit, wanted);
  if (!row) throw noSuchRow(table, wanted.id);
  const file = row[name] as Attachment | null;
  if (!file) throw new Refusal("FILE_NOT_FOUND", `This row has no file in ${name}.`);
  return downloads.sign(visit.ctx, { id: file.id, inline }, file.name);
}

/** On the storage host. */
export const attachmentTransfers = new Hono<RouteEnv>().get(downloads.route, async ({ var: { services }, req }) => {
  const { id, inline } = await downloads.verify(services.config, req.param("token"));
  return openStored(
    async () => (await services.db.select().from(attachments).where(eq(attachments.id, id)))[0],
    (file) => deliver(services.bucket, req.raw, { ...file, path: file.name }, !inline),
  );
});
