import * as fc from "fast-check";
import { expect, test } from "vitest";
import { workbook } from "../../../test/tables/workbooks.ts";
import { modelOf } from "../../contracts/tables/columns.ts";
import { csvLine, defuseFormulas, restoreFormulas } from "../../contracts/tables/sheets.ts";
import { fileFromBlob } from "../source-file.ts";
import { READ_BYTES } from "./cells.ts";
import { openQuestions, rowReader, surveySheet } from "./reading.ts";
import { openSheet } from "./sheet.ts";

const fields = {
  site: { type: "text", label: "Nom du poste" },
  code: { type: "text" },
  people: { type: "integer" },
  cost: { type: "decimal" },
  isOpen: { type: "boolean" },
  day: { type: "date" },
  at: { type: "timestamp" },
  water: { type: "choice", choices: ["well", "river"] },
  country: { type: "reference", table: "countries" },
  answers: { type: "json" },
  number: { type: "sequence" },
};
const model = modelOf("visits", { fields }, new Map());
const RUNS = { seed: 20261224, numRuns: 60 };

async function survey(content: string | Uint8Array, answers = {}, chosen?) {
  return surveySheet(await openSheet(fileFromBlob("visits", new Blob([content])), model, answers), model, chosen);
}

async function read(content: string | Uint8Array, answers = {}) {
  const found = await survey(content, answers);
  return (await Array.fromAsync(found.sheet.batches())).flat().map(rowReader(found, answers));
}

const values = async (...given) => (await read(...given)).map((row) => ({ ...row.values }));
const column = (name: string, cells: string[]) => [[name], ...cells.map((cell) => [cell])].map(csvLine).join("");
const asked = async (content, answers = {}) => openQuestions(await survey(content), answers);

test.each([
  ["cost", ["1.234,5", "-7,25", "1 000", "2.000"], ["1234.5", "-7.25", "1000", "2000"]],
  [
    "cost",
    ["1,234.50", "(3.5)", "$12", "−4", "5-", "1,00,000", "1'000.5"],
    ["1234.5", "-3.5", "12", "-4", "-5", "100000", "1000.5"],
  ],
  ["cost", ["0.125", "1.5E-7", "12,5,0", "NA", "15%"], ["0.125", "0.00000015", "12,5,0", undefined, "15%"]],
  ["people", ["1,234,567", "1,234", "3.0", "1e+05"], ["1234567", "1234", "3", "100000"]],
  ["code", ["007", '="0042"', " NA ", "'=1+1", "1,5"], ["007", "0042", "NA", "=1+1", "1,5"]],
  ["isOpen", ["Yes", "NON", "1", "FALSE", "maybe"], [true, false, true, false, "maybe"]],
  [
    "day",
    ["01/02/2026", "13.02.2026", "2026/2/3", "20260204"],
    ["2026-02-01", "2026-02-13", "2026-02-03", "2026-02-04"],
  ],
  ["day", ["1/2/2026", "2/13/2026 0:00"], ["2026-01-02", "2026-02-13"]],
  [
    "day",
    ["3 août 2026", "Tue, Aug 4th, 2026", "05-Aug-2026", "6/6/2026"],
    ["2026-08-03", "2026-08-04", "2026-08-05", "2026-06-06"],
  ],
  ["at", ["2026-02-01 9:30 PM +03", "2026-02-01T00:00:01.5Z"], ["2026-02-01T21:30:00+03:00", "2026-02-01T00:00:01.5Z"]],
  ["water", ["WELL", "lake"], ["well", "lake"]],
  ["country", ["ke", "NA", "cote d'ivoire"], ["KE", "NA", "CI"]],
  ["answers", ['{"a": [1]}', '"text"'], [{ a: [1] }, "text"]],
])("%s reads %j", async (name, cells, expected) => {
  expect((await values(column(name, cells))).map((row) => row[name])).toEqual(expected);
});

test.each([
  ["day", ["01/02/2026"], { dates: "mdy" }, "2026-01-02"],
  ["day", ["01/02/2026", "13/01/2026", "01/13/2026"], { dates: "dmy" }, "2026-02-01"],
  ["day", ["31-Dec-49"], { yearsFrom: "1950" }, "2049-12-31"],
  ["day", ["01/02/50"], { dates: "dmy", yearsFrom: "1950" }, "1950-02-01"],
  ["cost", ["1.234"], { decimal: "comma" }, "1234"],
  ["people", ["1,000"], { decimal: "point" }, "1000"],
  ["at", ["2026-07-01 12:00"], { timeZone: "Europe/Paris" }, "2026-07-01T10:00:00.000Z"],
  ["at", ["2026-01-01"], { timeZone: "Asia/Kathmandu" }, "2025-12-31T18:15:00.000Z"],
])("%s asks about %j", async (name, cells, answers, first) => {
  const content = column(name, cells);
  const questions = await asked(content);
  expect(questions.map(({ about }) => about)).toEqual(Object.keys(answers));
  expect(questions[0].text).toContain(`"${cells[0]}", under "${name}" in row 2`);
  await expect(read(content)).rejects.toThrow(questions[0].text);
  expect((await values(content, answers))[0][name]).toBe(first);
});

test("a column is settled by its last row, and never by another column", async () => {
  const many = Array.from({ length: 3000 }, () => "01/02/2026");
  expect((await values(column("day", [...many, "01/13/2026"])))[0].day).toBe("2026-01-02");
  expect(await asked("people;cost\n1.000;2,5")).toMatchObject([{ about: "decimal" }]);
});

test.each([
  ["day\n31/02/2026", {}, /day of the calendar/],
  ["day\n12/31/2026", { dates: "dmy" }, /is not as dmy/],
  ["day\n2026-02-01 09:00", {}, /has a time too/],
  ["cost\n1.5", { decimal: "comma" }, /decimal comma/],
  ["people\n1.23457E+11", {}, /cut short/],
  ["at\n2026-03-29 02:30", { timeZone: "Europe/Paris" }, /skipped/],
  ["at\n2026-10-25 02:30", { timeZone: "Europe/Paris" }, /showed twice/],
  ["answers\n{a}", {}, /must be JSON/],
  [`site,cost\n${"A,1\n".repeat(40)}B,1,5`, {}, /Column C has no header, but holds "5"/],
])("%j has a problem in its last row", async (content, answers, message) => {
  expect((await read(content, answers)).at(-1).problems).toMatchObject([{ message: expect.stringMatching(message) }]);
});

test("the header is found below a title, and what matches no field is named", async () => {
  const found = await survey("Site\n\n;;\nNOM DU POSTE;is_open;Remarks;;Number;id;Site;\nA;y;late;;1;;B;\n;;\nC;n", {});
  expect(found).toMatchObject({ rowCount: 2, sheet: { headerRow: 4, format: "utf-8, with semicolons" } });
  expect(found.firstRows.map(({ number }) => number)).toEqual([5, 7]);
  const outcomes = found.matches.map(({ column, leftOut }) => column?.name ?? leftOut);
  expect(outcomes).toEqual(["site", "isOpen", "unknown", "empty", "automatic", "automatic", "unknown"]);
  const { matches } = await survey("site,Remarks\nA,B", {}, new Map([[1, "site"]]));
  expect(matches).toMatchObject([{ leftOut: "unknown" }, { column: { name: "site" } }]);
  await expect(survey("site\nA", {}, new Map([[0, "number"]]))).rejects.toThrow(/cannot fill "number"/);
});

test("a total is asked about, and a repeated header or a code fence is no row", async () => {
  const content = "```csv\nsite,people\nA,１\nsite,people\nB,2\nTotal:,3\n```";
  expect(await asked(content)).toMatchObject([{ about: "totals", text: expect.stringContaining("Row 6") }]);
  expect((await values(content, { totals: "skip" })).map(({ people }) => people)).toEqual(["1", "2"]);
  expect(await values(content, { totals: "keep" })).toHaveLength(3);
});

test("a header that names no field is still the header", async () => {
  const { sheet } = await survey("Report\nPlace;Source;Total\nA;water;1\nB;well;2");
  expect(sheet.headers).toEqual(["Place", "Source", "Total"]);
});

test("encodings are told by their marks and their letters, and otherwise asked about", async () => {
  const latin = (text: string) => Buffer.from(text, "latin1");
  expect(await values(latin("site\nB\xe9ni \x80"))).toEqual([{ site: "Béni €" }]);
  expect(await values("\ufeffsep=|\r\nsite|code\rA;B|1")).toEqual([{ site: "A;B", code: "1" }]);
  const cyrillic = latin("site\n\xcc\xee\xf1\xea\xe2\xe0");
  const options = expect.arrayContaining([{ value: "windows-1251", label: "Cyrillic: Москва" }]);
  await expect(read(cyrillic)).rejects.toMatchObject({ question: { about: "encoding", options } });
  expect(await values(cyrillic, { encoding: "windows-1251" })).toEqual([{ site: "Москва" }]);
  await expect(read(Buffer.concat([Buffer.from("site\nBéni é\n"), latin("\xe9\n")]))).rejects.toThrow(
    /utf-8 in line 3/,
  );
});

test.each([
  ["", /is empty/],
  [" \n,,\n", /is empty/],
  ['site,code\nA,1\n"B,2\nC,3', /quote in row 3/],
  ['site,code\n"A"x,1\n"B",2', /quote in row 2/],
  [new Uint8Array([0xd0, 0xcf, 0x11, 0xe0, 0]), /old .xls/],
  [new Uint8Array([0x89, 0x50, 0, 0, 0, 1]), /neither text|not valid/],
  [workbook({ A: [["site"]] }).subarray(0, 300), /cut short/],
])("bad file %# is refused with its cause", async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test("a quote that is never closed does not draw the file into memory", async () => {
  await expect(read(`site,code\n"A${"B,2\n".repeat(270_000)}`)).rejects.toThrow(/million characters in row 2/);
});

test("a workbook's cells keep their types, and a code its zeros", async () => {
  const rich = {
    xml: 't="inlineStr"><is><r><t>a &amp;</t></r><r><t> &#x1F600;_x000A_b</t></r><rPh><t>x</t></rPh></is>',
  };
  const rows = [
    ["Visits"],
    [],
    ["Site", "Code", "Cost", "Day", "At", "Is open"],
    [rich, [420, "00000"], 1.234, [46023, 14], [46023.75, "dd/mm/yy hh:mm"], true],
    [null, 254712345678901, [0.1 + 0.2, "0%"], "13/01/2026", null, "no"],
    [{ xml: 't="e"><v>#N/A</v>' }, [7, '"K-"000'], { xml: "><f>A1</f>" }],
  ];
  const file = workbook({ Notes: [["Read me"]], Data: rows, ".Lists": [["site"]] });
  expect((await asked(file)).map(({ about }) => about)).toEqual(["timeZone"]);
  const [first, second, third] = await read(file, { timeZone: "Africa/Nairobi" });
  const at = "2026-01-01T15:00:00.000Z";
  expect({ ...first.values }).toEqual({
    site: "a & 😀\nb",
    code: "00420",
    cost: "1.234",
    day: "2026-01-01",
    at,
    isOpen: true,
  });
  expect({ ...second.values }).toEqual({ code: "254712345678901", cost: "0.3", day: "2026-01-13", isOpen: false });
  expect(third).toMatchObject({ row: 6, values: { code: "K-007" }, problems: [{ field: "site" }, { field: "cost" }] });
  expect(await values(workbook({ A: [["day"], [[1, 14]]] }, { from1904: true }))).toEqual([{ day: "1904-01-02" }]);
});

test("of two sheets that fit, one must be chosen", async () => {
  const file = workbook({ May: [["site"], ["A"]], June: [["site"], ["B"]] });
  await expect(read(file)).rejects.toMatchObject({
    question: { about: "sheet", options: [{ value: "May" }, { value: "June" }] },
  });
  expect(await values(file, { sheet: "june" })).toEqual([{ site: "B" }]);
  await expect(read(file, { sheet: "July" })).rejects.toThrow(/It has "May", "June"/);
});

const awkward = fc.string({ unit: fc.constantFrom(...`ab0 ,;|\t\n"'=+-@é😀`), maxLength: 12 });

test("no part of a defused text starts a formula, and defusing is undone exactly", () => {
  const property = fc.property(awkward, (text) => {
    for (const part of defuseFormulas(text).split(/[;\t\n]/)) expect(part).not.toMatch(/^[" ]*[-+=@]/);
    expect(restoreFormulas(defuseFormulas(text))).toBe(text);
  });
  fc.assert(property, { ...RUNS, numRuns: 2000 });
});

test("however rows are saved, they are read as they were", async () => {
  const row = fc.record({
    site: awkward.map((text) => `a${text}z`),
    code: fc.stringMatching(/^0\d{1,5}$/),
    cents: fc.integer({ min: -1e9, max: 1e9 }),
    date: fc.date({ min: new Date("1990-01-01"), max: new Date("2040-01-01"), noInvalidDate: true }),
  });
  const style = fc.record({
    separator: fc.constantFrom(",", ";", "\t", "|"),
    newline: fc.constantFrom("\n", "\r\n", "\r"),
    locale: fc.constantFrom(
      ["en-US", "point", "mdy"],
      ["de", "comma", "dmy"],
      ["fr", "comma", "dmy"],
      ["en-IN", "point", "dmy"],
    ),
    encoding: fc.constantFrom("utf8", "utf16le", "xlsx"),
    mark: fc.constantFrom("", "\ufeff"),
    // A long title moves the end of the first piece that is read into the rows.
    title: fc.option(fc.integer({ min: READ_BYTES - 150, max: READ_BYTES })),
  });
  const property = fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 8 }), style, async (rows, given) => {
    const { separator, newline, locale, encoding, mark, title } = given;
    const [language, decimal, dates] = locale;
    const lines = [
      ...(title ? [["T".repeat(title)], []] : []),
      ["SITE", "Code", "cost", " Day"],
      ...rows.map(({ site, code, cents, date }) => [
        defuseFormulas(site),
        code,
        (cents / 100).toLocaleString(language),
        date.toLocaleDateString(language, { timeZone: "UTC" }),
      ]),
    ];
    const quote = (cell: string) =>
      /["\n]/.test(cell) || cell.includes(separator) ? `"${cell.replaceAll('"', '""')}"` : cell;
    const text = mark + lines.map((cells) => cells.map(quote).join(separator)).join(newline);
    const file = encoding === "xlsx" ? workbook({ A: lines }) : Buffer.from(text, encoding);
    // Only what is asked is answered, so a wrong inference would show.
    const answers = Object.fromEntries((await asked(file)).map(({ about }) => [about, { decimal, dates }[about]]));
    expect(await values(file, answers)).toEqual(
      rows.map(({ site, code, cents, date }) => ({
        site,
        code,
        cost: String(cents / 100),
        day: date.toISOString().slice(0, 10),
      })),
    );
  });
  await fc.assert(property, RUNS);
});
