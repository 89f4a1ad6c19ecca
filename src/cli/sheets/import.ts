import { stat } from "node:fs/promises";
import { parse, resolve } from "node:path";
import { quoted } from "../../contracts/tables/problems.ts";
import { findDestination, importRows, obstacleOf } from "../../transfer/sheets/importing.ts";
import { fillable, fold } from "../../transfer/sheets/matching.ts";
import { type Answers, type Question, Unanswered } from "../../transfer/sheets/questions.ts";
import { openQuestions, type Survey, surveySheet } from "../../transfer/sheets/reading.ts";
import { openSheet } from "../../transfer/sheets/sheet.ts";
import { connectToWorkspace } from "../account/connect.ts";
import { fileOnDisk } from "../deploy/disk-file.ts";
import { CliError, usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { printable } from "../terminal.ts";

type Run = Invocation<Answers & { table?: string; dryRun?: true; column?: string[]; skipUnknown?: true }>;

const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const flagOf = ({ about }: Question): string => `--${about.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;

function asking(questions: Question[]): CliError {
  const lines = questions.flatMap((question) => [
    question.text,
    ...(question.about === "timeZone"
      ? [`  ${flagOf(question)} ZONE  Such as Africa/Nairobi, or UTC`]
      : question.options.map(
          ({ value, label }) =>
            `  ${flagOf(question)} ${/\s/.test(value) ? quoted(value) : value}  ${label === value ? "" : label}`,
        )),
  ]);
  return new CliError(`Nothing was imported. Answer with ${questions.map(flagOf).join(" and ")}.`, {
    kind: "usage",
    code: "AMBIGUOUS",
    detail: lines.map((line) => printable(line.trimEnd())).join("\n"),
    facts: { questions },
  });
}

function chosenColumns(headers: string[], given: string[] = []): Map<number, string | null> {
  return new Map(
    given.map((pair) => {
      const [, header = "", name] = /^(.*)=([^=]*)$/s.exec(pair) ?? [];
      const place = headers.includes(header) ? headers.indexOf(header) : headers.map(fold).indexOf(fold(header));
      if (name !== undefined && place !== -1) return [place, name.trim() || null];
      throw usageError(
        `--column ${quoted(pair)} must be a header, "=" and a field. The file has ${headers.map(quoted).join(", ")}.`,
      );
    }),
  );
}

const leftOutAs = ({ matches }: Survey, reason: string): string[] =>
  matches.filter(({ leftOut }) => leftOut === reason).map(({ header }) => header);

export async function importFile(run: Run, path: string) {
  const { shell, out, flags } = run;
  shell.keepHeapSmall?.();
  const source = resolve(shell.cwd, path);
  const found = await stat(source).catch(() => undefined);
  if (!found?.isFile()) throw usageError(`${source} is not a file. Name a CSV file or an .xlsx workbook.`);
  const { api, workspaceSlug } = await connectToWorkspace(run);
  const table = flags.table ?? parse(source).name;
  const destination = await findDestination(api.connection, workspaceSlug, table).catch((error) => {
    if (!flags.table && error.code === "TABLE_NOT_FOUND") error.message += " Name one with --table.";
    throw error;
  });
  const { model } = destination;
  const sheet = await openSheet(fileOnDisk({ path, source, size: found.size }), model, flags).catch((error) => {
    throw error instanceof Unanswered ? asking([error.question]) : error;
  });
  const survey = await surveySheet(sheet, model, chosenColumns(sheet.headers, flags.column));
  out.say(`${counted(survey.rowCount, "row")} below the header in row ${sheet.headerRow}, read as ${sheet.format}.`);

  const unknown = leftOutAs(survey, "unknown");
  if (unknown.length > 0 && !flags.skipUnknown) {
    const fields = fillable(model).map(({ name }) => name);
    const fix = `Give each one with --column "HEADER=field", or add --skip-unknown. The fields are ${fields.join(", ")}.`;
    throw usageError(`No field of ${table} matches ${unknown.map(quoted).join(", ")}. ${fix}`);
  }
  const leftOut = [...unknown, ...leftOutAs(survey, "automatic")];
  if (leftOut.length > 0) out.say(`Left out: ${leftOut.join(", ")}.`);
  const obstacle = obstacleOf(survey);
  if (obstacle) throw new CliError(obstacle, { code: "INVALID_INPUT" });
  const open = openQuestions(survey, flags);
  if (open.length > 0) throw asking(open);

  const onProgress = (share: number) => out.progress(share < 1 ? "Checking the rows" : "Finishing", share);
  const report = await importRows(destination, survey, flags, { dryRun: flags.dryRun, onProgress });
  const { problems, problemCount, rowCount, isImported } = report;
  if (problemCount > 0) {
    const lines = problems.map(({ row, field, message }) =>
      printable(`Row ${row}: ${field ? `${field} ` : ""}${message}.`),
    );
    const more = problemCount > problems.length ? `, of which these are the first ${problems.length}` : "";
    throw new CliError(`Nothing was imported: the file has ${counted(problemCount, "problem")}${more}.`, {
      code: "INVALID_INPUT",
      detail: lines.join("\n"),
      facts: { problems, problemCount },
    });
  }
  out.say(
    `${isImported ? "Imported" : "No problems. Without --dry-run, this would import"} ${counted(rowCount, "row")} into ${table}.`,
  );
  return { table, rowCount, isImported, leftOut };
}
