import { expect, test } from "vitest";
import { workspaceWithTables } from "../tables/support.ts";
import { workbook } from "../tables/workbooks.ts";
import {
  audit,
  button,
  chooseFiles,
  confirmDialog,
  downloadWith,
  expectText,
  HTML_NAME,
  useConsole,
} from "./support.ts";

const open = useConsole();
const fields = {
  site: { type: "text", label: "Health post", required: true, unique: true },
  code: { type: "text" },
  day: { type: "date" },
  cost: { type: "decimal", scale: 2, min: 0 },
};

test("a file is matched, asked about and previewed, its problems are listed, and a workbook is imported", async () => {
  const { workspace, editor } = await workspaceWithTables({ visits: { fields } });
  const page = await open(workspace.editor, `/workspaces/${workspace.slug}/tables/visits`);
  const csv = `Visits in March\n\nHEALTH POST;Ref;Day;Cost\n${HTML_NAME};007;01/02/2026;1.234,5\nB\xe9ni;008;02/02/2026;-1\n;009;;2\n`;
  await chooseFiles(page, "Import", { "march.csv": Buffer.from(csv, "latin1") });
  await expectText(page, "dialog", "3 rows below the header in row 3, read as windows-1252, with semicolons");
  await expectText(page, "dialog", 'No field matches "Ref"');
  expect(await button(page, "Import 3 rows").isDisabled()).toBe(true);
  await page.getByLabel("Field for Ref").selectOption("code");
  await page.getByLabel("Which is meant?").selectOption({ label: "Day, month, year: 2026-02-01" });
  await expectText(page, "[aria-label=Preview]", /007\s+2026-02-01\s+1234\.5/);
  await audit(page, "[aria-label=Preview]");

  await button(page, "Import 3 rows").click();
  await expectText(
    page,
    "[aria-label=Problems]",
    /5\s+Cost\s+It must be at least 0.\s+6\s+HEALTH POST\s+It is required/,
  );
  expect(await editor.list("visits")).toEqual([]);

  const rows = [
    ["site", "code", "day"],
    ["=Béni", [7, "000"], [46023, 14]],
  ];
  await chooseFiles(page, "Choose another file", { "march.xlsx": workbook({ March: rows }) });
  await expectText(page, "[aria-label=Preview]", "=Béni");
  await confirmDialog(page, "Import 1 row");
  await expectText(page, "main table", "=Béni");
  expect(await downloadWith(page, "Export")).toEqual([
    "visits.csv",
    expect.stringContaining(",'=Béni,007,2026-01-01,,1,"),
  ]);
});
