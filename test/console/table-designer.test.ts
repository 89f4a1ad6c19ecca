import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { createWorkspace, publish } from "../support/index.ts";
import { tablesOf, workspaceWithTables } from "../tables/support.ts";
import {
  audit,
  button,
  confirmDialog,
  expectAccessible,
  expectText,
  fill,
  follow,
  HTML_NAME,
  openTab,
  useConsole,
} from "./support.ts";

const open = useConsole();
const field = (page: Page, place: number) => page.getByRole("group", { name: `Field ${place}`, exact: true });
const review = (page: Page) => button(page, "Review the plan").click();

test("an editor designs a table, renames a field, and loses data only by consent", async () => {
  const { slug, editor: client } = await createWorkspace();
  const editor = tablesOf(client, slug);
  const page = await open(client, `/workspaces/${slug}/tables`);
  await expectText(page, "main", "No tables yet");
  await expectAccessible(page);
  await editor.apply({ other: { fields: { note: { type: "text" } } } });
  await follow(page, "New table");
  await fill(page, "Table name", "other");
  await fill(page, "Table label", HTML_NAME);
  await field(page, 1).getByLabel("Name").fill("site");
  await field(page, 1).getByLabel("Required").click();
  await button(page, "Add a field").click();
  await field(page, 2).getByLabel("Name").fill("people");
  await field(page, 2).getByLabel("Type").selectOption("integer");
  await field(page, 2).getByText("More options").click();
  await field(page, 2).getByLabel("Least value").fill("few");
  await page.getByLabel("Rules").selectOption("Viewers add rows, and see and edit their own");
  await review(page);
  await expectText(page, ".value-problem", "name is taken by another table");
  await fill(page, "Table name", "visits");
  await review(page);
  await expectText(page, ".part .value-problem", "people.min must be a whole number");
  await audit(page, ".code-box");
  await field(page, 2).getByLabel("Least value").fill("0");
  const declared = JSON.parse(await page.locator(".code-box").innerText()).tables;
  expect(declared.visits).toEqual({
    label: HTML_NAME,
    fields: { site: { type: "text", required: true }, people: { type: "integer", min: 0 } },
    rules: { viewer: { read: "own", create: true, update: "own" } },
  });
  await review(page);
  await expectText(page, "dialog .code-box", /create table/i);
  await confirmDialog(page, "Apply");
  await expectText(page, "main", "No rows yet");
  expect((await editor.plan(declared)).plan.steps).toEqual([]);

  await editor.add("visits", { site: "A", people: 1 }, { site: "A" });
  await openTab(page, "Design");
  await review(page);
  await expectText(page, "dialog", "Nothing to change");
  await confirmDialog(page, "Close");
  await field(page, 1).getByLabel("Unique").click();
  await review(page);
  await expectText(page, "dialog [role=alert]", /site.* is broken by \d row/);
  expect(await button(page, "Apply").count()).toBe(0);
  await confirmDialog(page, "Close");
  await field(page, 1).getByLabel("Unique").click();
  await field(page, 1).getByLabel("Name").fill("place");
  await button(page, "Remove field people").click();
  await review(page);
  await expectText(page, ".plan", "Loses data in 1 row");
  await button(page, "Apply").click();
  await expectText(page, "dialog [role=alert]", "Tick the box");
  await expectAccessible(page);

  await editor.add("visits", { site: "B", people: 2 });
  await page.getByLabel("I accept").check();
  await button(page, "Apply").click();
  await expectText(page, ".plan", "Loses data in 2 rows");
  await editor.apply({ visits: { ...declared.visits, description: "Changed meanwhile" } });
  await page.getByLabel("I accept").check();
  await button(page, "Apply").click();
  await expectText(page, "dialog [role=alert]", "nothing was done");
  await confirmDialog(page, "Cancel");
  await review(page);
  await expectText(page, "dialog", "Someone has changed this table since you opened it");
  await page.getByLabel("I accept").check();
  await confirmDialog(page, "Apply");
  await expectText(page, "td[data-title=Place]", "B\nA\nA");

  await openTab(page, "Design");
  await expectText(page, ".code-box", '"renamedFrom": "site"');
  await button(page, "Drop…").click();
  await expectText(page, ".plan", "Loses data in 3 rows");
  await page.getByLabel("I accept").check();
  await fill(page, "Type visits to confirm", "visits");
  await confirmDialog(page, "Drop table");
  await expectText(page, "tbody code", /^other$/);
});

test("a ledger is designed with a reference and rules in JSON, which then bind its editor", async () => {
  const { workspace } = await workspaceWithTables({ accounts: { fields: { name: { type: "text" } } } });
  const base = `/workspaces/${workspace.slug}`;
  const page = await open(workspace.editor, `${base}/new-table`);
  await fill(page, "Table name", "books");
  await page.getByLabel("Kind").selectOption("ledger");
  await field(page, 1).getByLabel("Name").fill("account");
  await field(page, 1).getByLabel("Type").selectOption("reference");
  await field(page, 1).getByLabel("Refers to").selectOption("accounts");
  await button(page, "Add a field").click();
  await field(page, 2).getByLabel("Name").fill("value");
  await field(page, 2).getByLabel("Type").selectOption("decimal");
  await field(page, 2).getByLabel("Required").click();
  await button(page, "Move value up").click();
  await page.getByLabel("Each entry must sum to zero").click();
  await page.getByLabel("Rules").selectOption("Other rules, in JSON");
  await fill(page, "Rules in JSON", '{"editor": {"read": {"gone": 1}}}');
  await review(page);
  await expectText(page, ".value-problem", "rules.editor.read.gone is no field");
  await fill(page, "Rules in JSON", '{"editor": {"read": true}}');
  await review(page);
  await confirmDialog(page, "Apply");
  await expectText(page, "h1", "Books");
  await openTab(page, "Design");
  await expectText(page, ".notice", "only an admin may change it");
  const { books } = JSON.parse(await page.locator(".code-box").innerText()).tables;
  expect(books).toMatchObject({ kind: "ledger", amount: "value", balanced: true });
  expect(Object.keys(books.fields)).toEqual(["value", "account"]);

  await page.goto(`${base}/tables/accounts/design`);
  await button(page, "Drop…").click();
  await expectText(page, ".toast", "First remove books.account.");
});

test("a webapp is granted tables under API access", async () => {
  const fields = { note: { type: "text" } };
  const { workspace } = await workspaceWithTables({ sites: { fields }, visits: { fields } });
  const { slug } = await publish(workspace, { "index.html": "" });
  const page = await open(workspace.editor, `/workspaces/${workspace.slug}/webapps/${slug}/access`);
  const query = `{ webapp(workspaceSlug: "${workspace.slug}", slug: "${slug}") { tables } }`;
  const granted = async () => (await workspace.editor.gql(query)).webapp.tables;
  const toggle = (name: string, checked: boolean) => page.getByRole("switch", { name, exact: true, checked }).click();
  await toggle("sites", false);
  await toggle("visits", false);
  await expect.poll(granted).toEqual(["sites", "visits"]);
  await expectText(page, ".notice", "It also needs the scope");
  await expectAccessible(page);
  await toggle("sites", true);
  await expect.poll(granted).toEqual(["visits"]);
});
