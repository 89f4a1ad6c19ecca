import { type Command, Option } from "commander";
import { DATE_ORDERS, DECIMAL_MARKS } from "../../transfer/sheets/questions.ts";
import { type Define, wholeNumber } from "./define.ts";

const collected = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function sheetCommands(tables: Command, define: Define): void {
  define(tables, {
    usage: "import <file>",
    summary: "Add the rows of a CSV or Excel file to a table: all of them, or none",
    reach: "workspace",
    notes:
      "What the file leaves open, such as whether 01/02/2026 is in January, is never guessed. The error names the option.",
    examples: [
      "tables import visits.csv --dry-run",
      "tables import march.xlsx --table visits --time-zone Africa/Nairobi",
      'tables import visits.csv --dates dmy --column "Health post=site" --skip-unknown',
    ],
    load: async () => (await import("../sheets/import.ts")).importFile,
  })
    .option("-t, --table <name>", "the table (default: the file's name)")
    .option("--dry-run", "check every row, and import nothing")
    .option("--column <header=field>", 'fill a field from this column; "header=" leaves it out (repeatable)', collected)
    .option("--skip-unknown", "leave out the columns that match no field")
    .optionsGroup("Answers:")
    .addOption(new Option("--dates <order>", "the order of day, month and year").choices(DATE_ORDERS))
    .option("--years-from <year>", "the first of the hundred years that two digits can mean", (text) =>
      String(wholeNumber(1000, 9900)(text)),
    )
    .addOption(new Option("--decimal <mark>", "what stands before a number's fraction").choices(DECIMAL_MARKS))
    .option("--time-zone <zone>", "for times that have none, such as Africa/Nairobi or UTC")
    .addOption(
      new Option("--totals <what>", 'for rows that start with a word such as "Total"').choices(["skip", "keep"]),
    )
    .option("--encoding <name>", "such as windows-1250")
    .option("--sheet <name>", "of a workbook");

  define(tables, {
    usage: "export <table> [file]",
    summary: "Save the rows that you may read as CSV",
    reach: "workspace",
    examples: ["tables export visits", `tables export visits kisumu.csv --filter '{"site": "Kisumu"}' --sort=-day`],
    load: async () => (await import("../sheets/export.ts")).exportFile,
  })
    .option("--filter <json>", "only the rows that meet it")
    .option("--search <words>", "only the rows that hold each word")
    .option("--sort <fields>", 'with commas between them, and "-" for descending order')
    .option("-f, --force", "replace a file that exists");
}
