import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { sql } from "../support/index.ts";
import { pluck, workspaceWithTables } from "../tables/support.ts";
import {
  audit,
  button,
  chooseFiles,
  confirmDialog,
  downloadWith,
  expectText,
  fill,
  follow,
  HTML_NAME,
  pressAndConfirm,
  useConsole,
} from "./support.ts";

const open = useConsole();
const SITES = { key: "serial", fields: { name: { type: "text", required: true } } };
const VISITS = {
  label: HTML_NAME,
  kind: "history",
  fields: {
    number: { type: "sequence", format: "V/{number}" },
    note: { type: "text", label: HTML_NAME, unique: true },
    site: { type: "reference", table: "sites" },
    country: { type: "reference", table: "countries" },
    people: { type: "integer", min: 0, default: 1 },
    cost: { type: "decimal", scale: 2 },
    isDone: { type: "boolean" },
    day: { type: "date" },
    arrivedAt: { type: "timestamp" },
    water: { type: "choice", choices: ["well", HTML_NAME] },
    answers: { type: "json" },
    photo: { type: "file", maxBytes: 100 },
  },
};

const input = (page: Page, name: string) => page.locator(`dialog [name=${name}]`);
const beside = (name: string) => `dialog .value-field:has([name=${name}]) .value-notes`;
const choose = (page: Page, label: string, value: string) =>
  page.getByLabel(label, { exact: true }).selectOption(value);
const removeChip = (page: Page, text: string) => page.locator(".chip", { hasText: text }).click();
const column = (title: string) => `td[data-title="${title}"]`;

test("the grid pages, searches, filters, sorts and groups, keeps that in its URL, and follows changes", async () => {
  const { workspace, editor } = await workspaceWithTables({ sites: SITES, visits: VISITS });
  await editor.add("sites", { name: "Kisumu" }, { name: HTML_NAME });
  const visit = (n: number) => ({
    note: `note ${n}.`,
    people: n,
    site: 1 + (n % 2),
    country: "KE",
    cost: "0.10",
    day: n < 50 ? "2026-01-31" : "2026-02-01",
  });
  await editor.add("visits", ...Array.from({ length: 52 }, (_, n) => visit(n)));
  const page = await open(workspace.editor, `/workspaces/${workspace.slug}/files`, { timezoneId: "America/Lima" });
  await follow(page, "Tables");
  await audit(page, "tbody");
  await follow(page, HTML_NAME);
  await expectText(page, ".grid-total", "52 rows");
  expect(await button(page, "Suggest").count()).toBe(0);
  await button(page, "Next page").click();
  await expectText(page, column("People"), /^1\n0$/);
  await expectText(page, "tbody", /Kisumu\s+Kenya[\s\S]*Jan 31, 2026/);
  await audit(page, column("Site"));

  await button(page, "Filter").click();
  await choose(page, "Field", "people");
  await choose(page, "Condition", "gte");
  await fill(page, "Value", "many");
  await button(page, "Add filter").click();
  await expectText(page, "dialog [role=alert]", "whole number");
  await fill(page, "Value", "48");
  await confirmDialog(page, "Add filter");
  await button(page, "People").click();
  await page.reload();
  await expectText(page, ".chip", /People is at least 48[\s\S]*Sort by People/);
  await expectText(page, column("People"), /^48\n49\n50\n51$/);
  await editor.add("visits", visit(60));
  await expectText(page, column("People"), /51\n60$/);
  await fill(page, "Search rows", "NOTE 49.");
  await expectText(page, column("People"), /^49$/);
  const [, sheet] = await downloadWith(page, "Export");
  expect(sheet.match(/note \d+/g)).toEqual(["note 49"]);
  await removeChip(page, "Search for");
  await expect.poll(() => page.getByLabel("Search rows").inputValue()).toBe("");

  for (const field of ["site", "day"]) {
    await button(page, "Group").click();
    await choose(page, "Field", field);
    if (field === "day") await choose(page, "Period", "month");
    await confirmDialog(page, "Group");
  }
  await expectText(page, "tbody", /Kisumu\s+February 2026\s+2\s+110\s+0\.20/);
  await audit(page, "tbody");
  await button(page, "Show its rows").nth(1).click();
  await expectText(page, column("People"), /^50\n60$/);
  await expectText(page, ".chip", "Site is Kisumu");
  await page.goBack();
  await expectText(page, "thead", "Sum of Cost");

  await page.goto(
    `/workspaces/${workspace.slug}/tables/visits?${new URLSearchParams({ filter: `{"${HTML_NAME}":1}` })}&sort=people&asOf=then`,
  );
  await expectText(page, ".notice", `Left out, since it does not fit this table: "${HTML_NAME}" is no field`);
  await expectText(page, ".grid-total", "53 rows");
});

test("filters suit their fields, and a time is read in the browser's zone", async () => {
  const { workspace, editor, admin } = await workspaceWithTables({ sites: SITES, visits: VISITS });
  const match = { water: "well", country: "KE", answers: { pump: { depth: 12 } }, arrivedAt: "2026-02-28T21:00Z" };
  const misses = [{ water: null }, { country: "SN" }, { answers: {} }, { arrivedAt: "2026-02-28T20:59Z" }];
  await editor.add("visits", match, ...misses.map((miss) => ({ ...match, ...miss })));
  await admin.add("visits", match);
  const page = await open(workspace.editor, `/workspaces/${workspace.slug}/tables/visits`, {
    timezoneId: "Africa/Nairobi",
  });
  async function filter(field: string, condition: string, texts: Record<string, string> = {}) {
    await button(page, "Filter").click();
    await choose(page, "Field", field);
    await choose(page, "Condition", condition);
    for (const [label, text] of Object.entries(texts)) await fill(page, label, text);
    if (field === "country") await page.getByRole("option", { name: "Kenya" }).click();
    await confirmDialog(page, "Add filter");
  }
  await filter("water", "in", { Values: "well\nriver" });
  await filter("country", "eq", { Value: "keny" });
  await filter("answers", "gt", { Key: "pump.depth", Value: "9" });
  await filter("arrivedAt", "gte", { Value: "2026-03-01T00:00" });
  await filter("createdBy", "isMe");
  await expectText(page, column("Number"), /^V\/0001$/);
  await button(page, "Sort").click();
  await page.locator(".menu-item", { hasText: "Cost" }).click();
  await expectText(
    page,
    ".chip",
    /one of well, river[\s\S]*Country is Kenya[\s\S]*Answers.pump.depth is above 9[\s\S]*Sort by Cost/,
  );

  await button(page, "As of").click();
  await fill(page, "Time", "2020-01-01T03:00");
  await confirmDialog(page, "Show");
  await expectText(page, "main", "No rows match");
  expect(new URL(page.url()).searchParams.get("asOf")).toBe("2020-01-01T00:00:00.000Z");
});

test("a form takes every type, survives a lost answer and a conflict, and the history says who did what", async () => {
  const { workspace, editor, admin } = await workspaceWithTables({ sites: SITES, visits: VISITS });
  await editor.add("sites", { name: "Kisumu" }, { name: HTML_NAME });
  await sql("update users set first_name = 'Amina' where id = $1", [workspace.admin.id]);
  const [other] = await editor.add("visits", { note: "taken" });
  const page = await open(workspace.editor, `/workspaces/${workspace.slug}/tables/visits`, {
    timezoneId: "Africa/Nairobi",
  });
  await button(page, "New row").click();
  const typed = {
    note: "taken",
    people: "-1",
    cost: "12345678901234567890.5",
    day: "2026-03-01",
    arrivedAt: "2026-03-01T01:30",
    answers: "{",
  };
  for (const [name, text] of Object.entries(typed)) await input(page, name).fill(text);
  await input(page, "isDone").selectOption("No");
  await input(page, "water").selectOption(HTML_NAME);
  await input(page, "country").fill("seneg");
  await expectText(page, "[role=option]", /^Senegal\s+SN$/);
  await page.keyboard.press("Enter");
  await chooseFiles(page, "Choose a file: Photo", { "big.txt": "x".repeat(101) });
  await expectText(page, "dialog [role=alert]", "big.txt is over 100");
  await chooseFiles(page, "Choose a file: Photo", { "a&b #1.txt": "a photo" });
  await button(page, "Replace: Photo").waitFor();
  await button(page, "Add row").click();
  await expectText(page, beside("people"), "People must be at least 0.");
  await expectText(page, beside("answers"), "Answers is not valid JSON");
  await input(page, "site").click();
  await audit(page, "[role=option]");
  await page.getByRole("option", { name: "Kisumu" }).click();
  await input(page, "people").fill("3");
  await input(page, "answers").fill('{"pump": true}');
  await button(page, "Add row").click();
  await expectText(page, beside("note"), `${HTML_NAME} must be unique`);
  await input(page, "note").fill("first");

  // The row is saved, and the answer never arrives.
  await page.evaluate(() => {
    const send = window.fetch;
    window.fetch = async (url, init) => {
      const response = await send(url, init);
      if (!String(init.body).includes("changeTableRows")) return response;
      window.fetch = send;
      throw new TypeError("Failed to fetch");
    };
  });
  await button(page, "Add row").click();
  await expectText(page, "dialog [role=alert]", "cannot be reached");
  await confirmDialog(page, "Add row");
  const [, row, ...repeats] = await editor.list("visits");
  expect(repeats).toEqual([]);
  expect(row).toMatchObject({
    number: "V/0002",
    note: "first",
    site: 1,
    country: "SN",
    people: 3,
    cost: "12345678901234567890.50",
    isDone: false,
    day: "2026-03-01",
    arrivedAt: "2026-02-28T22:30:00.000Z",
    water: HTML_NAME,
    answers: { pump: true },
    photo: { name: "a&b #1.txt", size: 7 },
  });
  expect(await downloadWith(page, "a&b #1.txt", "link")).toEqual(["a&b #1.txt", "a photo"]);

  await button(page, "Edit V/0002").click();
  expect(await input(page, "arrivedAt").inputValue()).toBe("2026-03-01T01:30");
  await input(page, "note").fill("mine");
  await input(page, "people").fill("4");
  await admin.update("visits", row, { note: HTML_NAME, people: 9, cost: "1" });
  await button(page, "Save").click();
  await expectText(page, "dialog [role=alert]", `Amina User changed ${HTML_NAME}, People, Cost while you were editing`);
  await audit(page, beside("note"));
  await button(page, "Use theirs for People").click();
  await button(page, "Clear Senegal").click();
  await confirmDialog(page, "Save");
  expect(await editor.get("visits", row.id)).toMatchObject({
    note: "mine",
    people: 9,
    cost: "1.00",
    country: null,
    photo: row.photo,
  });

  await button(page, "Open V/0002").click();
  await expectText(page, ".change", /changed it[\s\S]*→ mine[\s\S]*People: 3 → 9[\s\S]*added it[\s\S]*Site: Kisumu/);
  await expectText(page, ".change b", /^Test User\nAmina User\nTest User$/);
  await audit(page, "del");
  await button(page, "See the table then").last().click();
  await expectText(page, column("People"), /^3\n1$/);
  expect(await page.getByRole("button", { name: /^(Edit|Delete|New row|Import)/ }).count()).toBe(0);
  await removeChip(page, "As of");

  await button(page, "Edit V/0001").click();
  await input(page, "note").fill("rescued");
  await admin.delete("visits", other);
  await button(page, "Save").click();
  await confirmDialog(page, "Add as a new row");
  await pressAndConfirm(page, "Delete V/0002", "Delete row");
  expect(pluck(await editor.list("visits"), "note")).toEqual(["rescued"]);
});

test("a ledger takes an entry of several lines once it balances, and shows balances", async () => {
  const fields = {
    account: { type: "text", label: HTML_NAME, required: true },
    amount: { type: "decimal", scale: 2, required: true },
  };
  const { workspace, editor } = await workspaceWithTables({ books: { kind: "ledger", balanced: true, fields } });
  const page = await open(workspace.editor, `/workspaces/${workspace.slug}/tables/books?group=account`);
  await button(page, "New entry").click();
  await button(page, "Add a line").click();
  for (const [place, [account, amount]] of [
    ["cash", "0.1"],
    ["cash", "0.2"],
    ["sales", "-0.4"],
  ].entries()) {
    await input(page, "account").nth(place).fill(account);
    await input(page, "amount").nth(place).fill(amount);
  }
  await expectText(page, "dialog [role=status]", "Sum: -0.1");
  await button(page, "Add entry").click();
  await expectText(page, beside("amount"), "Amount must sum to zero");
  await audit(page, "dialog");
  await input(page, "amount").last().fill("-0.3");
  await confirmDialog(page, "Add entry");
  await expectText(page, column("Balance"), "0.30\n-0.30");
  expect(new Set(pluck(await editor.list("books"), "entryId")).size).toBe(1);
  await removeChip(page, "Group by");
  await expectText(page, ".grid-total", "3 rows, with a balance of 0.00");
  await button(page, "Open sales").waitFor();
  expect(await page.getByRole("button", { name: /^(Edit|Delete)/ }).count()).toBe(0);
});

test("a viewer gets only the rows and the actions that the rules give, and an outsider nothing", async () => {
  const fields = { note: { type: "text" } };
  const { workspace, editor, viewer } = await workspaceWithTables({
    own: { fields, rules: { viewer: { read: "own", create: true, update: "own" } } },
    shared: { fields, rules: { viewer: { read: true, update: "own" } } },
    sealed: { fields, rules: { viewer: { create: true } } },
  });
  const base = `/workspaces/${workspace.slug}/tables`;
  await editor.add("shared", { note: "notice" });
  const page = await open(workspace.viewer, `${base}/own/design`);
  await expectText(page, "main", "No rows for you yet");
  await editor.add("own", { note: "secret" });
  await viewer.add("own", { note: "mine" });
  await expectText(page, column("Note"), /^mine$/);
  await expectText(page, ".grid-total", "1 row");
  const actions = () => page.locator("tbody button").evaluateAll((all) => all.map((each) => each.ariaLabel));
  expect(await actions()).toEqual(["Open mine", "Edit mine"]);

  await page.locator(".crumbs a").click();
  await page.getByRole("link", { name: "Shared" }).waitFor();
  expect(await page.getByRole("link", { name: "New table" }).count()).toBe(0);
  await follow(page, "Shared");
  await expect.poll(actions).toEqual(["Open notice"]);
  expect(await button(page, "New row").count()).toBe(0);
  await page.goBack();
  await follow(page, "Sealed");
  await expectText(page, "main", "You can add to this table, but not list it");
  await button(page, "New row").click();
  await input(page, "note").fill("a ballot");
  await confirmDialog(page, "Add row");
  expect(pluck(await editor.list("sealed"), "note")).toEqual(["a ballot"]);

  const outsider = await open(workspace.outsider, `${base}/shared`);
  await expectText(outsider, "main", "Workspace not found");
});
