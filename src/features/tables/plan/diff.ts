import type { Model } from "../../../contracts/tables/columns.ts";
import { present } from "../../../core/errors.ts";
import { pastName, quoteName, relation, schemaName } from "../names.ts";
import { SQL_TYPES } from "../sql-values.ts";
import { type ColumnChange, changeColumn, type Place } from "./column-changes.ts";
import type { LiveTable } from "./live.ts";
import type { Match, Matching } from "./matching.ts";
import { type Part, pastShape, rowShape, type Shape } from "./shapes.ts";
import type { Difference, Obstacle, Step } from "./steps.ts";

// From what Postgres holds to what is declared. Nothing here reads or runs anything.

export interface Setting extends Pick<Matching, "meanTheSame"> {
  workspaceId: string;
  live: ReadonlyMap<string, LiveTable>;
}

type Steps = Omit<Step, "table">[];

export interface TableDifference extends Difference {
  match: Match;
  /** Whether the old table lives on, with its rows. */
  isKept: boolean;
  /** The fields whose old values live on. */
  keptFields: ReadonlySet<string>;
}

const addingPart = ({ kind, purpose, create }: Part): Steps[number] => ({
  phase: kind === "foreign key" ? "add foreign keys" : "add parts",
  description: purpose,
  sql: create,
});

function droppingPart(workspaceId: string, live: LiveTable, { name, kind }: LiveTable["parts"][number]): Steps[number] {
  return {
    phase: kind === "foreign key" ? "drop foreign keys" : "drop parts",
    description: `Drop an outdated ${kind} of ${name.split("$")[0]}`,
    sql:
      kind === "index"
        ? `drop index ${schemaName(workspaceId)}.${quoteName(name)}`
        : `alter table ${relation(workspaceId, live.name)} drop constraint ${quoteName(name)}`,
  };
}

function creating(workspaceId: string, { name, columns, parts }: Shape, what: string): Steps {
  const cells = columns.map(
    (one) => `${quoteName(one.name)} ${SQL_TYPES[one.valueType]}${one.isRequired ? " not null" : ""}`,
  );
  const sql = `create table ${relation(workspaceId, name)} (\n  ${cells.join(",\n  ")}\n)`;
  return [{ phase: "create tables", description: `Create ${what}`, sql }, ...parts.map(addingPart)];
}

function dropping(workspaceId: string, live: LiveTable, what: string): Steps {
  const table = relation(workspaceId, live.name);
  return [
    // Two tables that go together may refer to each other.
    ...live.parts.filter(({ kind }) => kind === "foreign key").map((part) => droppingPart(workspaceId, live, part)),
    {
      phase: "drop tables",
      description: `Drop ${what}`,
      sql: `drop table ${table}`,
      loses: `select count(*) from ${table}`,
    },
  ];
}

function imbalance({ declaration: { balanced, amount = "amount" } }: Model, rows: string): Obstacle[] {
  if (!balanced) return [];
  const groups = ["entryId", ...(balanced === true ? [] : balanced)].map(quoteName);
  const unbalanced = `select count(*) from ${rows} group by ${groups} having sum(${quoteName(amount)}) <> 0`;
  const message = "must sum to zero in each entry. Declare a new ledger instead";
  return [{ field: amount, message, count: `select coalesce(sum(count), 0) from (${unbalanced}) as entries` }];
}

function altering(setting: Setting, match: Match, shape: Shape, live: LiveTable, isPast: boolean) {
  const { workspaceId } = setting;
  const { renamedFields, old } = match;
  const [before, after] = [relation(workspaceId, live.name), relation(workspaceId, shape.name)];
  const place: Place = { before, after, isPast };
  const steps: Steps = [];
  if (live.name !== shape.name) {
    const sql = `alter table ${before} rename to ${quoteName(shape.name)}`;
    steps.push({ phase: "rename tables", description: `Rename ${live.name} to ${shape.name}`, sql });
  }

  const changes = new Map<string, ColumnChange>();
  const survivors = new Set<string>();
  for (const column of shape.columns) {
    const isVacated = [...renamedFields.values()].includes(column.name);
    const oldName = renamedFields.get(column.name) ?? (isVacated ? "" : column.name);
    const pair = { column, live: live.columns.find(({ name }) => name === oldName), old: old?.columns.get(oldName) };
    const change = changeColumn(place, { ...pair, meansTheSame: setting.meanTheSame(pair.old, column) });
    if (change.isKept) survivors.add(oldName);
    changes.set(column.name, change);
    steps.push(...change.steps);
  }
  for (const { name } of live.columns.filter(({ name }) => !survivors.has(name))) {
    steps.push({
      phase: "drop columns",
      description: changes.has(name) ? `Drop ${name}, whose values cannot be converted` : `Drop ${name}`,
      sql: `alter table ${after} drop column ${quoteName(name)}`,
      loses: `select count(${quoteName(name)}) from ${before}`,
    });
  }

  const isIntact = (name: string) => changes.get(name)?.isKept && changes.get(name)?.steps.every(({ loses }) => !loses);
  const stays = (part: Part) => live.parts.some(({ name }) => name === part.name) && part.columns.every(isIntact);
  const stale = live.parts.filter(({ name }) => !shape.parts.some((part) => part.name === name && stays(part)));
  const fresh = shape.parts.filter((part) => !stays(part));
  steps.push(...stale.map((part) => droppingPart(workspaceId, live, part)), ...fresh.map(addingPart));

  const rows = `(select ${[...changes].map(([name, { value }]) => `${value} as ${quoteName(name)}`)} from ${before}) as t`;
  const missing = shape.columns
    .filter(({ name, isRequired }) => isRequired && changes.get(name)?.mayBeMissing)
    .map(({ name }) => ({
      field: name,
      message: "is required. Give it a default, or fill it in before you require it",
      count: `select count(*) from ${rows} where ${quoteName(name)} is null`,
    }));
  const unfit = fresh.flatMap(({ obstacle, columns }) =>
    obstacle ? [{ field: present(columns[0]), message: obstacle.message, count: obstacle.count(rows) }] : [],
  );
  const keptFields = new Set([...changes].flatMap(([name, { isKept }]) => (isKept ? [name] : [])));
  return { steps, obstacles: [...missing, ...unfit], keptFields, rows };
}

export function diffTable(setting: Setting, match: Match): TableDifference {
  const { workspaceId } = setting;
  const { model, old } = match;
  const table = present(model ?? old).name;
  const liveOf = (name: string | undefined) => setting.live.get(name ?? "");
  // A row cannot change its id, so a table whose key changes is made anew.
  const isKept =
    Boolean(model && liveOf(old?.name)) && model?.columns.get("id")?.valueType === old?.columns.get("id")?.valueType;
  const isRedeclared = JSON.stringify(old?.declaration) !== JSON.stringify(model?.declaration);
  const difference = { match, isKept, steps: [] as Steps, obstacles: [] as Obstacle[], keptFields: new Set<string>() };

  for (const isPast of [false, true]) {
    const shape = model && (isPast ? pastShape : rowShape)(workspaceId, model);
    const live = liveOf(old && (isPast ? pastName(old.name) : old.name));
    const what = isPast ? `the history of ${table}` : table;
    if (!(shape && live && isKept)) {
      const reason = shape && !isPast ? ", since its key changes" : "";
      if (live) difference.steps.push(...dropping(workspaceId, live, what + reason));
      if (shape) difference.steps.push(...creating(workspaceId, shape, what));
      continue;
    }
    const { steps, obstacles, keptFields, rows } = altering(setting, match, shape, live, isPast);
    difference.steps.push(
      ...steps.map((step) => (isPast ? { ...step, description: `In the history: ${step.description}` } : step)),
    );
    if (isPast) continue;
    difference.obstacles.push(...obstacles, ...(isRedeclared ? imbalance(model, rows) : []));
    difference.keptFields = keptFields;
  }
  if (isRedeclared && difference.steps.length === 0) {
    const description = model ? `Save the new declaration of ${table}` : `Forget ${table}`;
    difference.steps.push({ phase: "record", description, sql: null });
  }
  return {
    ...difference,
    steps: difference.steps.map((step) => ({ ...step, table })),
    obstacles: difference.obstacles.map((one) => ({ ...one, field: `tables.${table}.fields.${one.field}` })),
  };
}
