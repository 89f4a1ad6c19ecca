import { and, eq, notInArray, type SQL, sql } from "drizzle-orm";
import { LIMITS } from "../../../contracts/limits.ts";
import { fieldsOf } from "../../../contracts/tables/columns.ts";
import { own } from "../../../contracts/tables/declaration.ts";
import { Problems } from "../../../contracts/tables/problems.ts";
import type { Context } from "../../../core/context.ts";
import { present, Refusal } from "../../../core/errors.ts";
import type { EventDraft } from "../../../events/drafts.ts";
import { visitOf } from "../access.ts";
import { newRevision } from "../catalog.ts";
import { relation, schemaName } from "../names.ts";
import type { Check } from "../rows/checks.ts";
import { Transaction } from "../rows/transaction.ts";
import { dataTables, sequenceCounters } from "../tables.ts";
import { seriesOf } from "./column-changes.ts";
import type { TableDifference } from "./diff.ts";
import { makePlan, type Plan, type PlanRequest, planning, rowsIn } from "./plan.ts";

export interface ApplyRequest extends PlanRequest {
  allowDataLoss?: boolean | null | undefined;
  baseRevision?: string | null | undefined;
}

function counterRecords({ db }: Context, workspaceId: string, tableId: string, difference: TableDifference): SQL[] {
  const { match, keptFields, isKept } = difference;
  const model = present(match.model);
  const sequences = fieldsOf(model).flatMap(({ name, field }) => (field.type === "sequence" ? [{ name, field }] : []));
  const kept = sequences.filter(({ name }) => keptFields.has(name));
  const oldName = (name: string) => match.renamedFields.get(name) ?? name;
  const ofTable = (where: SQL) => and(eq(sequenceCounters.tableId, tableId), where);
  const keptNames = kept.map(({ name }) => oldName(name));
  return [
    db
      .delete(sequenceCounters)
      .where(ofTable(notInArray(sequenceCounters.field, keptNames)))
      .getSQL(),
    ...kept.map(({ name }) =>
      db
        .update(sequenceCounters)
        .set({ field: name })
        .where(ofTable(eq(sequenceCounters.field, oldName(name))))
        .getSQL(),
    ),
    ...sequences
      .filter(({ name }) => isKept && !keptFields.has(name))
      .map(
        ({ name, field }) => sql`insert into ${sequenceCounters} (table_id, field, series, last)
        select ${tableId}, ${name}, ${sql.raw(seriesOf(field))}, count(*) from ${sql.raw(relation(workspaceId, model.name))} group by 3`,
      ),
  ];
}

/** Brings Veranda's own tables into line, and says what happened. */
function recordOf(
  ctx: Context,
  workspaceId: string,
  difference: TableDifference,
): { event: EventDraft; writes: SQL[] } {
  const { db } = ctx;
  const { model, old } = difference.match;
  const tableId = old?.id ?? crypto.randomUUID();
  const data = { tableId, table: present(model ?? old).name };
  const isThis = eq(dataTables.id, tableId);
  if (!model) return { event: { type: "TABLE_DELETED", data }, writes: [db.delete(dataTables).where(isThis).getSQL()] };

  const row = { name: model.name, declaration: model.declaration, updatedAt: sql`clock_timestamp()` };
  if (!old) {
    const insertion = db.insert(dataTables).values({ ...row, id: tableId, workspaceId });
    return { event: { type: "TABLE_CREATED", data }, writes: [insertion.getSQL()] };
  }
  const [before, after] = [
    { ...old.declaration, name: old.name },
    { ...model.declaration, name: model.name },
  ];
  const changedFields = Object.keys({ ...before, ...after }).filter(
    (key) => JSON.stringify(own<unknown>(before, key)) !== JSON.stringify(own<unknown>(after, key)),
  );
  const update = db.update(dataTables).set({ ...row, ...(!difference.isKept && { rowCount: 0 }) });
  return {
    // With none, the plan mended what had been changed by hand.
    event: { type: "TABLE_UPDATED", data, changedFields: changedFields.length > 0 ? changedFields : ["storage"] },
    writes: [update.where(isThis).getSQL(), ...counterRecords(ctx, workspaceId, tableId, difference)],
  };
}

function requireApplicable(plan: Plan, { allowDataLoss, baseRevision }: ApplyRequest): void {
  const fields = { plan };
  if (baseRevision && baseRevision !== (plan.catalog.revision ?? "none")) {
    throw new Refusal("SCHEMA_CHANGED", "Someone has changed the tables since that plan. Look at the new one.", {
      fields,
    });
  }
  if (plan.problems.length > 0) {
    const { message, problems } = new Problems(plan.problems);
    throw new Refusal("INVALID_INPUT", message, { fields: { ...fields, fieldErrors: problems } });
  }
  const losses = plan.steps.filter(({ lostRows }) => lostRows > 0);
  if (losses.length === 0 || allowDataLoss) return;
  const listed = losses.map(({ table, description, lostRows }) => `${table}: ${description} (${rowsIn(lostRows)}).`);
  const message = `This would lose data. ${listed.join(" ")} To keep a renamed field, give it "renamedFrom". Otherwise, allow the loss.`;
  throw new Refusal("DATA_LOSS", message, { fields });
}

/** The counts again, now under the lock. Consent to one step's loss is none to another's, which had nothing to lose. */
function recounts({ steps, obstacles }: Plan): Check[] {
  const changed = new Refusal("SCHEMA_CHANGED", "Rows were written while this was planned. Plan it again.");
  const harmless = steps.flatMap(({ loses, lostRows }) => (loses && lostRows === 0 ? [loses] : []));
  return [...harmless, ...obstacles.map(({ count }) => count)].map((count) => [sql.raw(`(${count}) > 0`), changed]);
}

/** Runs the plan in one transaction, and returns it. */
export function applyTables(ctx: Context, request: ApplyRequest): Promise<Plan> {
  return planning(ctx, request, async (catalog) => {
    const { workspaceId } = catalog;
    const plan = await makePlan(ctx, catalog, request);
    requireApplicable(plan, request);
    if (plan.steps.length === 0) return plan;

    // A new table may take the name that a renamed one gives up.
    const existingFirst = plan.differences.toSorted((a, b) => Number(!a.match.old) - Number(!b.match.old));
    const records = existingFirst.map((difference) => recordOf(ctx, workspaceId, difference));
    const transaction = new Transaction();
    transaction.check(recounts(plan));
    transaction.add(
      sql.raw(`create schema if not exists ${schemaName(workspaceId)}`),
      ...plan.steps.flatMap((step) => (step.sql ? [sql.raw(step.sql)] : [])),
      ...records.flatMap(({ writes }) => writes),
      newRevision(ctx, workspaceId).getSQL(),
    );
    const events = records.map(({ event }) => event);
    await transaction.commit(visitOf(ctx, catalog), events, LIMITS.tableChangeSeconds);
    return plan;
  });
}
