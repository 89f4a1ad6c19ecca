import type { Column, Model } from "../../../../contracts/tables/columns.ts";
import type { RowProblems } from "../../../../contracts/tables/sheets.ts";
import { isBlank, textOf } from "../../../../transfer/sheets/cells.ts";
import { fillable } from "../../../../transfer/sheets/matching.ts";
import type { Answers } from "../../../../transfer/sheets/questions.ts";
import { type ReadRow, rowReader, type Survey } from "../../../../transfer/sheets/reading.ts";
import { Select } from "../../../components/fields.tsx";
import { Notice } from "../../../components/states.tsx";
import { Table } from "../../../components/table.tsx";
import { formatCount } from "../../../format.ts";

const SHOWN_LENGTH = 60;

const labelOf = ({ name, field }: Column): string => field?.label ?? name;

const bringIntoView = (element: Element | null) => element?.scrollIntoView({ block: "nearest" });

function shown(value: unknown): string {
  const text = typeof value === "string" ? value : (JSON.stringify(value) ?? "");
  return text.length > SHOWN_LENGTH ? `${text.slice(0, SHOWN_LENGTH)}…` : text;
}

interface MatchingProps {
  model: Model;
  survey: Survey;
  onChoose(place: number, name: string | null): void;
}

export function Matching({ model, survey: { matches, firstRows }, onChoose }: MatchingProps) {
  const fields = fillable(model).map((column) => ({ value: column.name, label: labelOf(column) }));
  const rows = matches.map((match, place) => ({ ...match, place })).filter(({ leftOut }) => leftOut !== "empty");
  const example = (place: number) => firstRows.map(({ cells }) => cells[place]).find((cell) => !isBlank(cell));
  return (
    <Table
      label="Columns"
      rows={rows}
      rowKey={({ place }) => String(place)}
      columns={[
        { title: "Column", cell: ({ header }) => shown(header) },
        { title: "Example", cell: ({ place }) => shown(textOf(example(place))) },
        {
          title: "Goes into",
          cell: ({ header, column, place }) => (
            <Select
              hideLabel
              label={`Field for ${header}`}
              initial={column?.name ?? ""}
              options={[{ value: "", label: "Leave out" }, ...fields]}
              onChange={(name) => onChoose(place, name || null)}
            />
          ),
        },
      ]}
    />
  );
}

/** The first rows, as they will be sent. */
export function Preview({ survey, answers }: { survey: Survey; answers: Answers }) {
  const cellOf = ({ values, entry, problems }: ReadRow, name: string) =>
    problems.some(({ field }) => field === name) ? (
      <i class="muted">Unreadable</i>
    ) : (
      shown(name === "entryId" ? entry : values[name])
    );
  const fields = survey.matches.flatMap(({ column }) => column ?? []);
  return (
    <Table
      label="Preview"
      rows={survey.firstRows.map(rowReader(survey, answers))}
      rowKey={({ row }) => String(row)}
      columns={[
        { title: "Row", cell: ({ row }) => row },
        ...fields.map((column) => ({ title: labelOf(column), cell: (row: ReadRow) => cellOf(row, column.name) })),
      ]}
    />
  );
}

export function ProblemList({ report: { problems, problemCount }, survey }: { report: RowProblems; survey: Survey }) {
  const headerOf = (field: string | null) =>
    survey.matches.find(({ column }) => column?.name === field)?.header ?? field;
  return (
    <div class="stack" ref={bringIntoView}>
      <Notice tone="problem">
        Nothing was imported: the file has {formatCount(problemCount, "problem")}.
        {problemCount > problems.length && ` These are the first ${problems.length}.`} Correct it, and choose it again.
      </Notice>
      <Table
        label="Problems"
        rows={problems.map((problem, place) => ({ ...problem, place }))}
        rowKey={({ place }) => String(place)}
        columns={[
          { title: "Row", cell: ({ row }) => row },
          { title: "Column", cell: ({ field }) => headerOf(field) },
          { title: "Problem", cell: ({ field, message }) => `${field ? "It " : ""}${message}.` },
        ]}
      />
    </div>
  );
}
