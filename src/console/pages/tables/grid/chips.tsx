import { Sparkles, X } from "lucide-preact";
import { Fragment } from "preact";
import { useRef } from "preact/hooks";
import { type Condition, type Operator, readFilter, type Test } from "../../../../contracts/tables/filter.ts";
import { readAs } from "../../../../contracts/tables/values.ts";
import { type Grouping, readGroupings, readSort } from "../../../../contracts/tables/view.ts";
import { Button } from "../../../components/button.tsx";
import { parseObject } from "../../../components/json.ts";
import { Notice } from "../../../components/states.tsx";
import { formatDateTime } from "../../../format.ts";
import { type Table, titleOf } from "../table.ts";
import { Value } from "../value.tsx";
import { type Step, type StepsProps, subjectOf, type View } from "./steps.ts";

const OPERATOR_WORDS: Record<Operator, string> = {
  eq: "is",
  ne: "is not",
  in: "is one of",
  notIn: "is none of",
  lt: "is below",
  lte: "is at most",
  gt: "is above",
  gte: "is at least",
  contains: "contains",
  startsWith: "starts with",
  isNull: "is empty",
  isMe: "is me",
};
const TIME_WORDS: Partial<typeof OPERATOR_WORDS> = { lt: "is before", lte: "is up to", gt: "is after", gte: "is from" };

export const operatorWords = ({ valueType }: Test["column"], operator: Operator): string =>
  ((valueType === "date" || valueType === "timestamp") && TIME_WORDS[operator]) || OPERATOR_WORDS[operator];

const pathTitle = ({ column, keys }: Pick<Test, "column" | "keys">) => [titleOf(column), ...keys].join(".");

export const groupTitle = (grouping: Grouping): string =>
  pathTitle(grouping) + (grouping.period ? ` (${grouping.period})` : "");

function Words({ condition, isInner }: { condition: Condition; isInner?: boolean }) {
  if ("column" in condition) {
    const { column, operator, values } = condition;
    const isPlain = column.valueType === "json" || operator === "contains" || operator === "startsWith";
    return (
      <>
        {pathTitle(condition)} {operatorWords(column, operator)}
        {values.map((value, place) => (
          <Fragment key={place}>
            {place > 0 ? ", " : " "}
            <b>{isPlain ? value : <Value column={column} value={value} />}</b>
          </Fragment>
        ))}
      </>
    );
  }
  if ("not" in condition) {
    const { not } = condition;
    if ("column" in not && not.operator === "isNull") return <>{pathTitle(not)} has a value</>;
    return (
      <>
        not (<Words condition={not} />)
      </>
    );
  }
  const [parts, word] = "all" in condition ? [condition.all, " and "] : [condition.any, " or "];
  if (parts.length === 0) return <>{"all" in condition ? "every row" : "no row"}</>;
  const hasBrackets = isInner && parts.length > 1;
  return (
    <>
      {hasBrackets && "("}
      {parts.map((part, place) => (
        <Fragment key={place}>
          {place > 0 && word}
          <Words condition={part} isInner={isInner || parts.length > 1} />
        </Fragment>
      ))}
      {hasBrackets && ")"}
    </>
  );
}

function describe(table: Table, { kind, text }: Step) {
  if (kind === "filter") return <Words condition={readFilter(table, parseObject(text, "A filter"))} />;
  if (kind === "search") return `Search for “${text}”`;
  if (kind === "asOf") return `As of ${formatDateTime(readAs({ name: kind, valueType: "timestamp" }, text))}`;
  if (kind === "group") return readGroupings(table, [text]).map((grouping) => `Group by ${groupTitle(grouping)}`);
  return readSort(table, [text]).map(
    ({ column, isDescending }) => `Sort by ${titleOf(column)}${isDescending ? ", descending" : ""}`,
  );
}

export function Chips({ table, view, steps, onSteps }: StepsProps & { table: Table; view: View }) {
  const box = useRef<HTMLDivElement>(null);
  if (steps.length === 0) return null;

  function keep(kept: Step[]) {
    // The pressed button is about to go, and the keyboard's place with it.
    box.current?.parentElement?.querySelector<HTMLElement>(".grid-tools button")?.focus();
    onSteps(kept);
  }

  return (
    <>
      <div ref={box} class="row chips">
        {steps.map((step) => {
          const isBroken = view.problems.has(step);
          return (
            <button
              key={subjectOf(step)}
              type="button"
              class={`chip ${isBroken ? "problem" : step.isSuggested ? "info" : "success"}`}
              onClick={() => keep(steps.filter((other) => other !== step))}
            >
              <span class="unseen">Remove: </span>
              {step.isSuggested && <Sparkles />}
              <span>
                {step.isSuggested && "Suggested: "}
                {isBroken ? `${step.kind} ${step.text}` : describe(table, step)}
              </span>
              <X />
            </button>
          );
        })}
        {steps.length > 1 && (
          <Button kind="quiet" isSmall onClick={() => keep([])}>
            Clear all
          </Button>
        )}
      </div>
      {view.problems.size > 0 && (
        <Notice tone="warning">
          Left out, since it does not fit this table: {[...view.problems.values()].join(" ")}
        </Notice>
      )}
    </>
  );
}
