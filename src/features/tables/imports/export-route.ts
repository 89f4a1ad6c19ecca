import { Hono } from "hono";
import { admit, type DataEnv } from "../rest/asking.ts";
import { parametersOf } from "../rest/parameters.ts";
import { exportRows } from "./export.ts";

export const EXPORT_PARAMETERS = ["filter", "search", "asOf", "sort"] as const;

export const exportRoute = new Hono<DataEnv>().get("/:table/_export", async (c) => {
  const [ctx, where] = await admit(c, ["TABLES_READ"]);
  return exportRows(ctx, { ...where, table: c.req.param("table"), ...parametersOf(c, EXPORT_PARAMETERS) });
});
