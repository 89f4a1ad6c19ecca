import * as v from "valibot";
import api from "../../docs/api.md";
import browserClient from "../../docs/browser-client.md";
import filesAndDatasets from "../../docs/files-and-datasets.md";
import limits from "../../docs/limits.md";
import liveUpdates from "../../docs/live-updates.md";
import pipelines from "../../docs/pipelines.md";
import routing from "../../docs/routing.md";
import scopesPage from "../../docs/scopes.md";
import tableApi from "../../docs/table-api.md";
import tables from "../../docs/tables.md";
import webapps from "../../docs/webapps.md";
import { SCOPES } from "../contracts/scopes.ts";
import { Refusal } from "../core/errors.ts";
import { schema } from "../graphql/schema.ts";
import { checkOperations } from "../graphql/scope-check.ts";
import { described, scopes } from "./arguments.ts";
import { defineTool } from "./tool.ts";
import { printWebappSchema } from "./webapp-schema.ts";

const PAGES = new Map(
  Object.entries({
    "static-webapps": [webapps, browserClient, scopesPage],
    "browser-client": [browserClient],
    scopes: [scopesPage],
    routing: [routing],
    "files-and-datasets": [filesAndDatasets],
    tables: [tables, tableApi],
    pipelines: [pipelines],
    "live-updates": [liveUpdates],
    api: [api],
    limits: [limits],
  }),
);
const TOPICS = ["schema", ...PAGES.keys()];

/** Less the spaces and dashes that only line tables up. */
const compact = (page: string): string => page.replace(/ {2,}\|/g, " |").replace(/-{4,}/g, "---");

const help = defineTool({
  name: "get_help_or_doc",
  title: "Read the docs",
  effect: "reads",
  description: `Returns Veranda's documentation. The topic "schema" is the GraphQL schema that a webapp can use: read it \
before you write an operation. "static-webapps" covers publishing, the browser client and scopes. "tables" covers \
storing rows. "routing" covers \
_redirects, _headers and single-page apps.`,
  input: {
    topic: v.optional(described(v.string(), `One of: ${TOPICS.join(", ")}. Without it, the topics are listed.`)),
    scopes: v.nullish(
      described(scopes, 'For "schema": only what these scopes open, which is much shorter. All by default.'),
    ),
  },
  async run(_, args) {
    const topic = args.topic?.trim().toLowerCase();
    if (!topic) return { topics: TOPICS };
    if (topic === "schema") return { topic, content: printWebappSchema(schema, args.scopes ?? SCOPES) };
    const pages = PAGES.get(topic);
    if (!pages) throw new Refusal("NOT_FOUND", `There is no such topic. Choose one of: ${TOPICS.join(", ")}.`);
    return { topic, content: compact(pages.join("\n")) };
  },
});

const check = defineTool({
  name: "check_webapp_query",
  title: "Check a query against scopes",
  effect: "reads",
  description: `Says whether a webapp with these scopes could run a GraphQL query, mutation or subscription. Nothing is \
run. "problems" lists syntax errors and unknown fields, "refused" the fields that the scopes do not open, and \
"missingScopes" what to add to allowed_operations. A refused field with no scopes is closed to every webapp.`,
  input: {
    query: described(v.string(), "One operation, or several with names."),
    allowed_operations: described(
      v.nullish(scopes),
      "The webapp's scopes. Leave it out to learn all that the query needs.",
    ),
  },
  run: async (_, args) => ({ ...checkOperations(schema, [args.query], args.allowed_operations ?? [])[0] }),
});

export const helpTools = [help, check];
