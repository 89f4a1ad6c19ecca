import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, expect, test } from "vitest";
import { createDemo } from "../../src/cli/local/demo.ts";
import { filesOf } from "../files/support.ts";
import { expectAccessible, expectText, submitSignIn, useBrowser } from "../support/browser.ts";
import { ADMIN } from "../support/helpers.ts";
import { admin, consoleUrl, createUser, request, sql, withToken } from "../support/index.ts";

const newPage = useBrowser();
const DEMO = join(import.meta.dirname, "../../examples/demo");
const ROWS = readFileSync(join(DEMO, "files/synthetic-clinic-visits.csv"), "utf8").split("\n");
const COLUMN = { visits: 2, referrals: 4 };

/** A column's total over the CSV's lines that match. */
const total = (measure: string, pattern: RegExp) =>
  ROWS.filter((row) => pattern.test(row)).reduce((sum, row) => sum + Number(row.split(",")[COLUMN[measure]]), 0);
const shown = (count: number) => count.toLocaleString("en");

let demo;

beforeAll(async () => {
  demo = await createDemo(consoleUrl(), ADMIN);
  return async () => (await admin()).gql('mutation { deleteWorkspace(input: { slug: "demo" }) { success } }');
});

async function openAs(role: string) {
  const user = await createUser();
  await sql(
    "insert into memberships (workspace_id, user_id, role) select id, $1, $2 from workspaces where slug = 'demo'",
    [user.id, role],
  );
  const page = await newPage(user);
  await page.goto(demo.url);
  return page;
}

test("the first admin signs in, opens the demo from the list, and explores the CSV's figures", async () => {
  const page = await newPage();
  await page.goto("/");
  await submitSignIn(page, ADMIN);
  await page.getByRole("link", { name: "Clinic dashboard", exact: true }).waitFor();
  await page.goto(await page.getByRole("link", { name: "Open Clinic dashboard" }).getAttribute("href"));
  await expectText(page, "#greeting", "live from the Demo workspace");
  await expectText(page, "#totals [aria-pressed=true]", shown(total("visits", /^2025/)));
  await expectText(page, "#datasets", /Clinic visits.*1 version/s);
  await expectText(page, "#pipeline", "Summarise visits");

  await page.getByRole("button", { name: /Referrals/ }).click();
  await page.getByRole("combobox", { name: "District" }).selectOption("North");
  await expectText(page, "#totals [aria-pressed=true]", shown(total("referrals", /^2025-..,North,/)));
  expect(await page.locator("#trend [role=img]").first().getAttribute("title")).toBe(
    `January 2024: ${total("referrals", /^2024-01,North,/)}`,
  );
  expect(await page.locator(".problem:visible").allInnerTexts()).toEqual([]);
  await expectAccessible(page);

  const csv = `${ROWS.join("\n")}2026-01,North,1,2,4321\n`;
  await filesOf(withToken(demo.token), "demo").write("synthetic-clinic-visits.csv", csv, true);
  await expectText(page, "#totals [aria-pressed=true]", /Referrals in 2026.*4,321/s);
  expect(await page.getByRole("combobox", { name: "District" }).inputValue()).toBe("North");
});

test("an editor's note appears in a viewer's tab, and the viewer's run in the editor's", async () => {
  const note = "<b>Referrals</b> are up in Ségou";
  const [editors, viewers] = [await openAs("EDITOR"), await openAs("VIEWER")];
  await viewers.locator("#notes.loaded").waitFor();
  await expectText(viewers, "#connection", /^Live$/);
  await editors.getByRole("textbox", { name: "Note" }).fill(note);
  await editors.getByRole("button", { name: "Add note" }).click();
  await expectText(editors, "#notes li", note);
  await expectText(viewers, "#notes li", note);
  await expectText(viewers, "#notes", "takes the editor role");
  expect(await viewers.getByRole("button", { name: "Add note" }).count()).toBe(0);
  await viewers.getByLabel("Year").selectOption("2024");
  await viewers.getByRole("button", { name: "Start a run" }).click();
  await expectText(viewers, "#pipeline li", /Totals for 2024.*Test User.*queued/s);
  await expectText(editors, "#pipeline li", "Totals for 2024");
  await expectAccessible(viewers);
});

test("the demo's pipeline, run by hand, saves the totals as a dataset version", async () => {
  const HEXA_SERVER_URL = `http://127.0.0.1:${new URL(consoleUrl()).port}`;
  const env = { HEXA_SERVER_URL, HEXA_TOKEN: demo.token, HEXA_WORKSPACE: "demo", HEXA_CONFIG: '{"year":2024}' };
  const run = () => promisify(execFile)(process.execPath, [join(DEMO, "pipeline/pipeline.mjs")], { env });
  const page = await openAs("VIEWER");
  await page.locator("#datasets.loaded").waitFor();
  await run();
  await run();
  await expectText(page, "#datasets li:has-text('Visits by district')", "2 versions");

  const { datasets } = await withToken(demo.token).gql(
    '{ datasets(query: "Visits by district") { items { latestVersion { files { items { downloadUrl } } } } } }',
  );
  const saved = await request(datasets.items[0].latestVersion.files.items[0].downloadUrl);
  expect(await saved.text()).toContain(`\nNorth,${total("visits", /^2024-..,North,/)},`);
});
