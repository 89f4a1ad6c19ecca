import { expect, test } from "vitest";
import { temporaryFolder } from "../support/folders.ts";
import { tablesOf } from "../tables/support.ts";
import { workbook } from "../tables/workbooks.ts";
import { deployer, expectFailure } from "./machine.ts";

const fields = {
  site: { type: "text", required: true },
  day: { type: "date" },
  cost: { type: "decimal", scale: 3 },
  at: { type: "timestamp" },
  isOpen: { type: "boolean" },
  answers: { type: "json" },
  number: { type: "sequence" },
};

async function scene(files: object) {
  const { cli, workspace } = await deployer();
  const api = tablesOf(workspace.editor, workspace.slug);
  await api.apply({ visits: { fields }, copy: { fields } });
  const here = cli.in(temporaryFolder(files));
  return { api, here, run: (...args: string[]) => here.run("tables", "import", ...args) };
}

test("an import names what it cannot know, and each row that is wrong", async () => {
  const { api, here, run } = await scene({
    "visits.csv": "March\n\nPost;DAY;Cost;Remarks\n007;01/02/2026;1.234,5;late\n",
    "bad.xlsx": workbook({
      A: [
        ["site", "cost", "day"],
        ["A", 1],
        [null, "much"],
        ["C", 1, "31/02/2026"],
      ],
    }),
  });
  expectFailure(await run("none.csv"), 2, /is not a file/);
  expect((await run("bad.xlsx")).stderr).toMatch(/no table "bad".*--table/);
  expectFailure(await run("visits.csv"), 2, /matches "Post", "Remarks".*--skip-unknown/);
  expectFailure(await run("visits.csv", "--skip-unknown"), 1, /needs site/);
  const matched = ["visits.csv", "--column", "post=site", "--column", "Remarks="];
  expect(await run(...matched)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("--dates dmy  Day, month, year: 2026-02-01"),
  });
  expectFailure(await run(...matched, "--dates", "dmy", "--time-zone", "Mars"), 1, /no time zone/);
  expect((await run(...matched, "--dates", "dmy", "--dry-run")).stdout).toContain("would import 1 row");
  const bad = await run("bad.xlsx", "--table", "visits");
  expect(bad.stderr).toMatch(
    /^Row 3: site is required.\nRow 3: cost must be a number.*\nRow 4: day must.*\n\n.*3 problems/,
  );
  expect(await api.list("visits")).toEqual([]);
  expect(await here.json("tables", "import", ...matched, "--dates", "dmy")).toMatchObject({
    rowCount: 1,
    isImported: true,
  });
  expect(await api.list("visits")).toMatchObject([{ site: "007", day: "2026-02-01", cost: "1234.500" }]);
});

test("an exported file imports again, with no question", async () => {
  const { api, here, run } = await scene({});
  const rows = await api.add(
    "visits",
    {
      site: '=1+1;@x\n"é" ',
      day: "2026-02-01",
      cost: "-1.234",
      at: "2026-02-01T09:30:00.5Z",
      isOpen: false,
      answers: { a: ["-b"] },
    },
    { site: "'-007", answers: "=text" },
  );
  await here.ok("tables", "export", "visits");
  expectFailure(await here.run("tables", "export", "visits"), 5, /--force/);
  expectFailure(
    await here.run("tables", "export", "visits", "x.csv", "--filter", '{"nope": 1}'),
    1,
    /"nope" is no field/,
  );
  expect((await run("visits.csv", "--table", "copy", "--column", "id=id")).stdout).toContain(
    "Left out: number, version,",
  );
  const untimed = (row) => ({ ...row, createdAt: null, updatedAt: null });
  expect((await api.list("copy")).map(untimed)).toEqual(rows.map(untimed));
  expect((await run("visits.csv")).stdout).toContain("Imported 2 rows");
});
