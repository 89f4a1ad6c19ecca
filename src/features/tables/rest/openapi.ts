import { WEBAPP_COOKIE } from "../../../contracts/gateway.ts";
import type { Operation } from "../../../contracts/tables/declaration.ts";
import { DATA_API } from "../../../contracts/tables/rest.ts";
import type { Context } from "../../../core/context.ts";
import type { InWorkspace } from "../access.ts";
import { fileFields } from "../attachments/fields.ts";
import type { Table } from "../catalog.ts";
import { allowedOperations, listTables } from "../describing.ts";
import { EXPORT_PARAMETERS } from "../imports/export-route.ts";
import { CHANGE_ACTIONS, FORM } from "./bodies.ts";
import { SHARED_PARAMETERS, type SharedParameter } from "./openapi-parameters.ts";
import {
  batchSchema,
  CURSOR,
  INTEGER,
  idSchema,
  listOf,
  named,
  objectOf,
  rowSchema,
  type Schema,
  SHARED_SCHEMAS,
  TEXT,
  TYPES,
  valuesSchema,
} from "./openapi-schemas.ts";
import { PARAMETERS } from "./parameters.ts";

interface Route {
  /** One word, which starts the operation's id. */
  verb: string;
  at: [method: string, path: string];
  /** The caller needs one of them. */
  needs: Operation[];
  takes: readonly SharedParameter[];
  own?: object[];
  body?: Record<string, { schema?: Schema }>;
  gives: Record<number, { description: string; content?: object; headers?: object }>;
}

const asJson = (schema: Schema) => ({ "application/json": { schema } });
const reply = (description: string, schema: Schema) => ({ description, content: asJson(schema) });
const jsonOrForm = (schema: Schema) => ({ ...asJson(schema), [FORM]: { schema } });
const LOCATION = { headers: { Location: { schema: TEXT } } };

function routesOf(table: Table): Route[] {
  const { name, declaration } = table;
  const row = named(name);
  const written = { anyOf: [row, named("_Written")] };
  const id = { name: "id", in: "path", required: true, schema: idSchema(table) };
  const files = fileFields(table).map((field) => field.name);
  const field = { name: "field", required: true, schema: { ...TEXT, enum: files } };
  const page = objectOf({ items: listOf(row), nextCursor: CURSOR, totalItems: INTEGER }, ["items", "nextCursor"]);
  const kind = { enum: ["CREATED", "UPDATED", "DELETED"] };
  const version = objectOf({ kind, at: TYPES.timestamp, userId: TYPES.uuid, changedFields: listOf(TEXT), row });
  const routes: (Route | false)[] = [
    {
      verb: "list",
      at: ["get", ""],
      needs: ["list"],
      takes: PARAMETERS.list,
      gives: { 200: reply("A page of rows.", page) },
    },
    {
      verb: "create",
      at: ["post", ""],
      needs: ["create"],
      takes: ["Idempotency-Key"],
      body: jsonOrForm(named(`${name}.create`)),
      gives: { 201: { ...reply("The new row.", written), ...LOCATION } },
    },
    {
      verb: "get",
      at: ["get", "/{id}"],
      needs: ["get"],
      takes: PARAMETERS.get,
      own: [id],
      gives: { 200: reply("The row.", row) },
    },
    {
      verb: "update",
      at: ["patch", "/{id}"],
      needs: ["update"],
      takes: ["If-Match", "Idempotency-Key"],
      own: [id],
      body: jsonOrForm(named(`${name}.update`)),
      gives: { 200: reply("The changed row.", written) },
    },
    {
      verb: "delete",
      at: ["delete", "/{id}"],
      needs: ["delete"],
      takes: ["If-Match", "Idempotency-Key"],
      own: [id],
      gives: { 204: { description: "The row is deleted." } },
    },
    {
      verb: "group",
      at: ["get", "/_groups"],
      needs: ["aggregate"],
      takes: PARAMETERS.groups,
      gives: { 200: reply("Counts and measures, by group.", named("_Groups")) },
    },
    {
      verb: "export",
      at: ["get", "/_export"],
      needs: ["list"],
      takes: EXPORT_PARAMETERS,
      gives: { 200: { description: "Every matching row.", content: { "text/csv": {} } } },
    },
    declaration.kind === "ledger" && {
      verb: "balances",
      at: ["get", "/_balances"],
      needs: ["aggregate"],
      takes: PARAMETERS.balances,
      gives: { 200: reply("The amounts, summed by dimension.", named("_Balances")) },
    },
    declaration.kind === "history" && {
      verb: "history",
      at: ["get", "/{id}/history"],
      needs: ["get"],
      takes: PARAMETERS.history,
      own: [id],
      gives: {
        200: reply("The row's changes, the latest first.", objectOf({ items: listOf(version), nextCursor: CURSOR })),
      },
    },
    files.length > 0 && {
      verb: "upload",
      at: ["post", "/_files"],
      needs: ["create", "update"],
      takes: ["name"],
      own: [{ ...field, in: "query" }],
      body: { "*/*": {} },
      gives: { 201: reply("The file. Within a day, give its id as the field's value.", named("_File")) },
    },
    files.length > 0 && {
      verb: "download",
      at: ["get", "/{id}/files/{field}"],
      needs: ["get"],
      takes: PARAMETERS.file,
      own: [id, { ...field, in: "path" }],
      gives: { 302: { description: "Where the file is, for a few minutes.", ...LOCATION } },
    },
  ];
  const hasPast = (declaration.kind ?? "simple") !== "simple";
  return routes
    .filter((route) => route !== false)
    .map((route) => ({ ...route, takes: route.takes.filter((one) => hasPast || one !== "asOf") }));
}

const operationOf = ({ takes, own = [], body, gives }: Omit<Route, "verb" | "at" | "needs">) => ({
  parameters: [...own, ...takes.map((name) => ({ $ref: `#/components/parameters/${name}` }))],
  requestBody: body && { required: true, content: body },
  responses: { ...gives, default: { $ref: "#/components/responses/refused" } },
});

/** It has only the tables and operations that this caller can reach. */
export async function openApiDocument(ctx: Context, where: InWorkspace): Promise<object> {
  const reachable = await listTables(ctx, where, true);
  const tables = reachable
    .map((shown) => ({ table: shown.table, allowed: allowedOperations(shown) }))
    .filter(({ allowed }) => allowed.length > 0);
  const schema = { ...TEXT, enum: [where.workspaceSlug] };
  const parameters = ctx.caller.kind === "session" ? [{ name: "workspace", in: "query", required: true, schema }] : [];
  const paths: Record<string, object> = {};
  const schemas = { ...SHARED_SCHEMAS };

  for (const { table, allowed } of tables) {
    const { name } = table;
    schemas[name] = rowSchema(table);
    for (const action of ["create", "update"] as const) {
      if (allowed.includes(action)) schemas[`${name}.${action}`] = valuesSchema(table, action);
    }
    for (const route of routesOf(table).filter(({ needs }) => needs.some((one) => allowed.includes(one)))) {
      const [method, path] = route.at;
      const operation = { operationId: `${route.verb}_${name}`, tags: [name], ...operationOf(route) };
      paths[`/${name}${path}`] = { parameters, ...paths[`/${name}${path}`], [method]: operation };
    }
  }

  const writable = tables.filter(({ allowed }) => CHANGE_ACTIONS.some((action) => allowed.includes(action)));
  if (writable.length > 0) {
    const actions = CHANGE_ACTIONS.filter((action) => writable.some(({ allowed }) => allowed.includes(action)));
    const body = asJson(
      batchSchema(
        writable.map(({ table }) => table.name),
        actions,
      ),
    );
    const gives = { 200: reply("All of the changes were made.", objectOf({ rows: listOf(named("_Written")) })) };
    paths["/_batch"] = {
      parameters,
      post: { operationId: "batch", ...operationOf({ takes: ["Idempotency-Key"], body, gives }) },
    };
  }

  const credentials =
    ctx.caller.kind === "webapp"
      ? { type: "apiKey", in: "cookie", name: WEBAPP_COOKIE }
      : { type: "http", scheme: "bearer" };
  return {
    openapi: "3.1.0",
    info: { title: "Veranda tables", version: reachable[0]?.visit.catalog.revision ?? "none" },
    servers: [{ url: DATA_API }],
    security: [{ credentials: [] }],
    paths,
    components: {
      schemas,
      parameters: SHARED_PARAMETERS,
      responses: { refused: reply("Why it was refused.", named("_Failure")) },
      securitySchemes: { credentials },
    },
  };
}
