import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { AjvJsonSchemaValidator } from "@modelcontextprotocol/server/validators/ajv";
import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { PROJECT_ROOT } from "../../src/cli/project.ts";
import { createClient } from "../support/client.ts";
import { temporaryFolder } from "../support/folders.ts";
import { consoleUrl, request } from "../support/index.ts";
import { pluck, succeeded, tablesOf } from "../tables/support.ts";
import { deployer, expectFailure, lastLine, machine, projectIn } from "./machine.ts";

const site = { type: "text", required: true };
const note = { type: "text" };
const visits = (fields: object = { site }) => ({ visits: { fields } });
const BOTH = ["TABLES_READ", "TABLES_WRITE"];

/** A folder with this veranda.json, on the machine of a new workspace's editor. */
async function author(settings: object) {
  const { workspace, cli } = await deployer();
  const files = { "index.html": "", "veranda.json": JSON.stringify({ name: "Survey", ...settings }) };
  const here = cli.in(temporaryFolder(files));
  return {
    here,
    api: tablesOf(workspace.editor, workspace.slug),
    edit: (changes: object) =>
      writeFileSync(join(here.cwd, "veranda.json"), JSON.stringify({ ...projectIn(here.cwd), ...changes })),
    webapps: async () =>
      (await workspace.editor.gql("{ webapps { items { tables scopes: allowedOperations } } }")).webapps.items,
    stored: async () => pluck((await here.json("tables", "list")).tables, "name"),
  };
}

test("a deploy creates and grants what is declared, and a faulty or rehearsed one changes nothing", async () => {
  const { here, api, edit, webapps, stored } = await author({ tables: visits({ site: { type: "txt" } }) });
  expectFailure(await here.run("deploy"), 2, /veranda\.json, "tables\.visits\.fields\.site\.type" must have a type/);
  await here.ok("list");
  edit({ tables: visits({ site: { type: "reference", table: "sites" } }) });
  expectFailure(await here.run("deploy"), 2, /"tables\.visits\.fields\.site\.table" names sites/);
  edit({ tables: visits(), usesTables: ["sites"] });
  expectFailure(await here.run("deploy"), 1, /has no table "sites".*usesTables/);
  edit({ usesTables: undefined });
  expect((await here.ok("deploy", "--dry-run")).stdout).toMatch(/1\. visits: Create.*Tables: visits\./s);
  expect([await stored(), await webapps()]).toEqual([[], []]);

  expect(await here.json("deploy")).toMatchObject({ uploaded: ["index.html"], tables: ["visits"], warnings: [] });
  expect(await webapps()).toEqual([{ tables: ["visits"], scopes: BOTH }]);
  expect((await here.json("tables", "plan")).plan.steps).toEqual([]);

  succeeded(await api.apply({ sites: { fields: { note } } }));
  edit({ tables: undefined, usesTables: ["sites", "countries"], scopes: ["TABLES_READ"] });
  expect((await here.ok("deploy")).stdout).toContain("Tables: sites (no longer: visits).");
  edit({ usesTables: undefined });
  await here.ok("deploy");
  expect(await webapps()).toEqual([{ tables: ["sites"], scopes: ["TABLES_READ"] }]);
  expect(await stored()).toEqual(["sites", "visits"]);

  edit({ tables: visits(), scopes: undefined });
  expect(await here.json("deploy", "--no-scopes")).toMatchObject({ scopes: [] });
  expect((await here.ok("deploy", "--public")).stderr).toMatch(/^Warning: .*cannot reach its tables.*\n$/);
});

test("a loss needs consent, which holds only for the plan that was shown", async () => {
  const { here, api, edit, stored } = await author({ tables: visits({ site, note }) });
  await here.ok("deploy");
  await api.add("visits", { site: "Kisumu", note: "Dry" }, { site: "Kisumu" });
  edit({ tables: visits({ site: { ...site, unique: true }, note }) });
  expectFailure(await here.run("tables", "plan"), 1, /site" is broken by \d rows?/);
  expectFailure(await here.run("deploy", "--allow-data-loss"), 1, /is broken by/);

  edit({ tables: visits() });
  const { stdout } = await here.ok("tables", "plan");
  expect(stdout).toMatch(/Drop note \(loses data in 1 row\)\n +alter table .* drop column "note".*affected: Survey/s);
  expectFailure(await here.run("deploy"), 5, /Drop note \(loses data in 1 row\).*renamedFrom.*--allow-data-loss/);
  async function answering(answer: string, meanwhile = async () => {}) {
    const command = here.start(["tables", "apply"], { isTTY: true });
    await command.printed(/Type "yes"/);
    await meanwhile();
    command.stdin.write(`${answer}\n`);
    return (await command.ended).code;
  }
  expect(await answering("")).toBe(5);
  expect(await answering("yes", () => api.apply(visits({ site, note, day: { type: "date" } })))).toBe(5);
  expect(pluck(await api.list("visits"), "note")).toContain("Dry");
  expect(await answering("yes", () => api.apply({ sites: { fields: { note } } }))).toBe(0);
  expect((await api.list("visits"))[0]).not.toHaveProperty("note");

  expect((await here.ok("tables", "list")).stdout).toMatch(/\nvisits +simple +1 +2 +Survey\n/);
  expectFailure(await here.run("tables", "drop", "vists"), 1, /has no table "vists"/);
  expect(await here.run("tables", "drop", "visits")).toMatchObject({
    code: 5,
    stderr: expect.stringContaining("2 rows"),
  });
  expect((await here.ok("tables", "drop", "visits", "sites", "--allow-data-loss")).stderr).toContain("Take visits out");
  expect(await stored()).toEqual([]);
});

test("dev and drafts set up an unpublished webapp's tables, and leave a live one's alone", async () => {
  const { here, api, edit, webapps, stored } = await author({ tables: visits() });
  const dev = here.start(["dev", "--port", "0"]);
  const origin = await dev.printed(/http:\/\/localhost:\d+/);
  const { createTableRow } = await createClient(origin, {}).gql(
    'mutation { createTableRow(input: { table: "visits", values: { site: "Kisumu" } }) { success } }',
  );
  expect([createTableRow.success, dev.output.stderr]).toEqual([true, ""]);
  const rows = `${origin}/api/data/visits`;
  const send = (method: string, url: string, headers: object) =>
    request(url, {
      method,
      headers: { origin, "content-type": "application/json", ...headers },
      body: '{"site":"Siaya"}',
    });
  const post = async () => (await send("POST", rows, { "idempotency-key": "once" })).json();
  const { id } = await post();
  expect((await post()).id).toBe(id);
  expect((await send("DELETE", `${rows}/${id}`, { "if-match": '"7"' })).status).toBe(412);
  expect((await send("DELETE", `${rows}/${id}`, { origin: "http://localhost:1" })).status).toBe(403);
  expect((await request(rows, { headers: { "sec-fetch-site": "same-site" } })).status).toBe(403);
  expect((await send("DELETE", `${rows}/${id}`, { "if-match": '"1"' })).ok).toBe(true);
  expect((await (await request(rows)).json()).items).toMatchObject([{ site: "Kisumu" }]);
  dev.interrupt();
  await dev.ended;
  expect(lastLine(await here.ok("deploy"))).toMatch(/^http/);

  edit({ tables: { ...visits({ site, note }), sites: { fields: { note } } } });
  const pending = /declaration of .*sites.* is not applied yet.*not granted sites.*tables apply --grant/;
  expect((await here.ok("deploy", "--draft")).stderr).toMatch(pending);
  expect((await here.ok("publish")).stderr).toMatch(pending);
  await here.start(["dev", "--port", "0"]).printed(pending);
  expect([await stored(), await webapps()]).toEqual([["visits"], [{ tables: ["visits"], scopes: BOTH }]]);
  await here.ok("tables", "apply", "--grant");
  expect(await webapps()).toEqual([{ tables: ["sites", "visits"], scopes: BOTH }]);
  expect(await api.list("visits")).toMatchObject([{ site: "Kisumu", note: null }]);
});

const CHOICES = ['a" | string | "', "`x`\\\n\u2028\u202e", "well"];
const EVERY_TYPE = {
  site_visits: {
    label: "*/ export type Injected = 1; /*",
    kind: "history",
    rules: { viewer: { create: true, read: "own", update: { water: "well" } } },
    fields: {
      site,
      default: { type: "integer", required: true, default: 1, description: "One\n*/ two" },
      cost: { type: "decimal", scale: 2, min: "0" },
      done: { type: "boolean" },
      day: { type: "date", default: "now" },
      at: { type: "timestamp" },
      water: { type: "choice", choices: CHOICES },
      answers: { type: "json" },
      photo: { type: "file" },
      entry: { type: "reference", table: "siteVisits" },
      country: { type: "reference", table: "countries" },
      number: { type: "sequence", format: "V/{year}/{number}" },
    },
  },
  siteVisits: { kind: "ledger", key: "serial", fields: { amount: { type: "decimal", required: true } } },
  sites: { fields: { note } },
};

test("the types need no server, compile with the browser client, and refuse what is not valid", async () => {
  const use = `import type * as T from "./types/tables.ts";
    import { table } from ${JSON.stringify(join(PROJECT_ROOT, "src/browser-client/index.ts"))};
    const client = table<T.site_visits_Row, T.site_visits_Values>("site_visits");
    client.create({ site: "Kisumu", photo: new Blob() }).then((row) => client.update(row, { cost: row.cost }));
    const least: T.site_visits_Values = { site: "Kisumu" };
    const most: T.site_visits_Values = { site: "", cost: 1.5, entry: 1, photo: "id", answers: [], day: null };
    const waters: T.site_visits_Row["water"][] = ${JSON.stringify([...CHOICES, null])};
    const read = (row: T.site_visits_Row): [string, number, string | null, number | undefined, number | undefined] =>
      [row.number, row.default, row.cost, row.photo?.size, row.expanded?.entry?.id];
    const change: T.SitesChanges = { note: null };
    // @ts-expect-error
    const incomplete: T.site_visits_Values = {};
    // @ts-expect-error
    const other: T.site_visits_Changes = { water: "river" };
    // @ts-expect-error
    const numbered: T.site_visits_Changes = { number: "V/1" };
    // @ts-expect-error
    type Ledger = T.siteVisits_Changes;
    // @ts-expect-error
    type Label = T.Injected;`;
  const compilerOptions = {
    strict: true,
    noEmit: true,
    allowImportingTsExtensions: true,
    types: [],
    lib: ["esnext", "dom"],
    skipLibCheck: true,
  };
  const here = machine().in(
    temporaryFolder({
      "veranda.json": JSON.stringify({ tables: EVERY_TYPE }),
      "tsconfig.json": JSON.stringify({ compilerOptions }),
      "use.ts": use,
    }),
  );
  await here.ok("tables", "types", "--output", "types/tables.ts");
  const tsc = join(PROJECT_ROOT, "node_modules/.bin/tsc");
  expect(spawnSync(tsc, ["-p", here.cwd], { encoding: "utf8" })).toMatchObject({ stdout: "", status: 0 });
  expect((await here.ok("tables", "types")).stdout).toContain("export type SitesRow = {");
});

test("anyone gets the JSON Schema, which takes valid files and refuses slips", async () => {
  const $schema = `${consoleUrl()}/schemas/veranda.json`;
  const response = await request($schema);
  expect(response.headers.get("access-control-allow-origin")).toBe("*");
  const validate = new AjvJsonSchemaValidator().getValidator(await response.json());
  const valid = { $schema, scopes: ["USER_READ"], tables: EVERY_TYPE, usesTables: ["wells"] };
  expect([validate({}), validate(valid)]).toMatchObject([{ valid: true }, { valid: true }]);
  const slips = [
    { scopes: ["EVERYTHING"] },
    { usesTables: "wells" },
    { tables: { "my visits": { fields: { site } } } },
    { tables: { visits: {} } },
    { tables: visits({ site: { type: "txt" } }) },
    { tables: visits({ site: { type: "text", requird: true } }) },
    { tables: visits({ site: { type: "choice" } }) },
  ];
  for (const slip of slips) expect(validate(slip).valid, JSON.stringify(slip)).toBe(false);
});

test("a zip's own veranda.json is not applied, and that is said", async () => {
  const { cli } = await deployer();
  async function warningsFor(settings: object) {
    const zip = zipSync({ "site/index.html": strToU8(""), "site/veranda.json": strToU8(JSON.stringify(settings)) });
    return (await cli.json("deploy", join(temporaryFolder({ "site.zip": zip }), "site.zip"), "--name", "Site"))
      .warnings;
  }
  expect(await warningsFor({ tables: visits() })).toEqual([expect.stringMatching(/names tables.*veranda deploy/)]);
  expect(await warningsFor({ description: "No tables" })).toEqual([]);
});
