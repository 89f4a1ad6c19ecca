import { Hono } from "hono";
import { DATA_API } from "../../../contracts/tables/rest.ts";
import { present, Refusal } from "../../../core/errors.ts";
import { requireTable, type Visit } from "../access.ts";
import type { ChangeRequest } from "../rows/changes.ts";
import { balances, groupRows } from "../rows/groups.ts";
import { rowHistory } from "../rows/history.ts";
import { countRows, getRow, listRows, noSuchRow } from "../rows/reading.ts";
import type { Row } from "../rows/shown.ts";
import { changeRows } from "../rows/writing.ts";
import { type Call, type DataEnv, reading, writing } from "./asking.ts";
import { bodyOf, changesOf, versionOf } from "./bodies.ts";
import { PARAMETERS, parametersOf } from "./parameters.ts";

/** A page is bounded as a GraphQL reply is. */
function answerPage(c: Call, read: (visit: Visit) => Promise<object>): Promise<Response> {
  return reading(c, async (visit) => {
    const text = JSON.stringify(await read(visit));
    visit.ctx.budget.spendContent(text.length);
    return c.body(text, 200, { "content-type": "application/json" });
  });
}

function answerRow(c: Call, row: Row, status: 200 | 201): Response {
  if (row.version !== undefined) c.header("etag", `"${row.version}"`);
  return c.json(row, status);
}

async function write(c: Call, changes: ChangeRequest[]): Promise<Row[]> {
  parametersOf(c, []);
  const { rows, isReplay } = await writing(c, (visit) => changeRows(visit, changes, c.req.header("idempotency-key")));
  if (isReplay) c.header("idempotent-replayed", "true");
  return rows;
}

async function changeExisting(c: Call, change: Pick<ChangeRequest, "action" | "table" | "id">): Promise<Row> {
  const { version, ...values } = await bodyOf(c.req.raw);
  try {
    return present((await write(c, [{ ...change, values, version: versionOf(c.req.raw, version) }]))[0]);
  } catch (error) {
    // RFC 9110, section 13.1.1.
    const hasFailed = error instanceof Refusal && error.code === "VERSION_CONFLICT" && c.req.header("if-match");
    throw hasFailed ? new Refusal(error.code, error.message, { status: 412 }) : error;
  }
}

function locationOf({ req }: Call, table: string, { id }: Row): string {
  const workspace = req.query("workspace");
  return `${DATA_API}/${table}/${id}${workspace ? `?${new URLSearchParams({ workspace })}` : ""}`;
}

/** No table's name and no id starts with "_". */
export const rowRoutes = new Hono<DataEnv>()
  .post("/_batch", async (c) => c.json({ rows: await write(c, changesOf(await bodyOf(c.req.raw))) }))
  .get("/:table", (c) =>
    answerPage(c, async (visit) => {
      const listing = { ...c.req.param(), ...parametersOf(c, PARAMETERS.list) };
      const page = await listRows(visit, listing);
      return listing.withTotal ? { ...page, totalItems: await countRows(visit, listing) } : page;
    }),
  )
  .post("/:table", async (c) => {
    const table = c.req.param("table");
    const row = present((await write(c, [{ action: "create", table, values: await bodyOf(c.req.raw) }]))[0]);
    c.header("location", locationOf(c, table, row));
    return answerRow(c, row, 201);
  })
  .get("/:table/_groups", (c) =>
    answerPage(c, (visit) => groupRows(visit, { ...c.req.param(), ...parametersOf(c, PARAMETERS.groups) })),
  )
  .get("/:table/_balances", (c) =>
    answerPage(c, (visit) => balances(visit, { ...c.req.param(), ...parametersOf(c, PARAMETERS.balances) })),
  )
  .get("/:table/:id", (c) =>
    reading(c, async (visit) => {
      const { table, id } = c.req.param();
      const row = await getRow(visit, { table, id, ...parametersOf(c, PARAMETERS.get) });
      if (!row) throw noSuchRow(requireTable(visit, table), id);
      return answerRow(c, row, 200);
    }),
  )
  .patch("/:table/:id", async (c) => answerRow(c, await changeExisting(c, { action: "update", ...c.req.param() }), 200))
  .delete("/:table/:id", async (c) => {
    await changeExisting(c, { action: "delete", ...c.req.param() });
    return c.body(null, 204);
  })
  .get("/:table/:id/history", (c) =>
    answerPage(c, (visit) => rowHistory(visit, { ...c.req.param(), ...parametersOf(c, PARAMETERS.history) })),
  );
