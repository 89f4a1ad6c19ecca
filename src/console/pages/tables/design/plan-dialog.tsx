import { useState } from "preact/hooks";
import { assertSuccess, type Result, request } from "../../../api/request.ts";
import { CodeBox } from "../../../components/code-box.tsx";
import { Dialog } from "../../../components/dialog.tsx";
import { Checkbox, Field } from "../../../components/fields.tsx";
import { Form } from "../../../components/form.tsx";
import { Badge, Notice } from "../../../components/states.tsx";
import { formatCount } from "../../../format.ts";

const PLAN = /* GraphQL */ `query PlanTables($input: PlanTablesInput!) {
  planTables(input: $input) {
    success message fieldErrors { field message }
    plan { revision steps { table description sql lostRows } problems { field message } affectedWebapps { name } }
  }
}`;
const APPLY = /* GraphQL */ `mutation ApplyTables($input: ApplyTablesInput!) { applyTables(input: $input) { success errors message } }`;

export interface Wish {
  workspaceSlug: string;
  tables: Record<string, unknown>;
  drop?: string[];
}

export type Plan = NonNullable<Result<typeof PLAN>["planTables"]["plan"]>;

export const askForPlan = async (input: Wish) => (await request(PLAN, { input })).planTables;

function Steps({ plan: { steps, problems, affectedWebapps } }: { plan: Plan }) {
  const sql = steps.flatMap((step) => (step.sql ? `${step.sql};` : [])).join("\n");
  return (
    <>
      {problems.map(({ field, message }) => (
        <Notice key={field + message} tone="problem">
          {field.replace(/^tables\./, "")} {message}.
        </Notice>
      ))}
      <ol class="plan">
        {steps.map(({ table, description, lostRows }, place) => (
          <li key={place}>
            <b>{table}</b>: {description}{" "}
            {lostRows > 0 && <Badge tone="problem">Loses data in {formatCount(lostRows, "row")}</Badge>}
          </li>
        ))}
      </ol>
      {sql && <CodeBox label="The plan's SQL" text={sql} />}
      {affectedWebapps.length > 0 && (
        <Notice tone="info">Used by these webapps: {affectedWebapps.map(({ name }) => name).join(", ")}.</Notice>
      )}
    </>
  );
}

export interface Review {
  wish: Wish;
  plan: Plan;
  warning?: string;
}

const lossesOf = ({ steps }: Plan): string => JSON.stringify(steps.filter(({ lostRows }) => lostRows > 0));

export function PlanDialog({ review, onApplied, onClose }: { review: Review; onApplied(): void; onClose(): void }) {
  const { wish, warning } = review;
  const [plan, setPlan] = useState(review.plan);
  const [dropped] = wish.drop ?? [];
  const losesData = plan.steps.some(({ lostRows }) => lostRows > 0);

  async function apply(field: (name: string) => string, values: FormData) {
    if (dropped && field("typed").trim() !== dropped) throw new Error(`Type ${dropped} to go on.`);
    if (losesData && !values.has("consent")) throw new Error("This plan loses data. Tick the box to accept that.");
    // The consent is to these counts, and rows may have come while the dialog was open.
    const latest = losesData ? (await askForPlan(wish)).plan : undefined;
    if (latest?.revision === plan.revision && lossesOf(latest) !== lossesOf(plan)) {
      setPlan(latest);
      throw new Error("Rows have changed since this was planned. Check the new counts, and accept them to go on.");
    }
    const input = { ...wish, allowDataLoss: losesData, baseRevision: plan.revision };
    const { applyTables: result } = await request(APPLY, { input });
    if (result.errors.includes("SCHEMA_CHANGED") || result.errors.includes("DATA_LOSS")) {
      throw new Error(
        "The tables have changed since this was planned, so nothing was done. Cancel, and review it again.",
      );
    }
    assertSuccess(result);
    onApplied();
  }

  const isBlocked = plan.problems.length > 0;
  const lead = isBlocked
    ? "It cannot be applied until the rows, or the design, are corrected."
    : "All of it happens, or none.";
  if (plan.steps.length === 0)
    return <Dialog title="Nothing to change" lead="The table is as designed." onClose={onClose} />;
  return (
    <Dialog kind="wide" title={dropped ? `Drop ${dropped}?` : "The plan"} lead={lead} onClose={onClose}>
      {warning && <Notice tone="warning">{warning}</Notice>}
      <Steps plan={plan} />
      {!isBlocked && (
        <Form
          action={dropped ? "Drop table" : "Apply"}
          isDanger={losesData || Boolean(dropped)}
          onSubmit={apply}
          onCancel={onClose}
        >
          {losesData && (
            <Checkbox key={lossesOf(plan)} name="consent" label="I accept that this data is lost for good" />
          )}
          {dropped && <Field label={`Type ${dropped} to confirm`} name="typed" />}
        </Form>
      )}
    </Dialog>
  );
}
