import { Sparkles } from "lucide-preact";
import type { TargetedSubmitEvent } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { LIMITS } from "../../../../contracts/limits.ts";
import { useAction, useLoad } from "../../../api/hooks.ts";
import { assertSuccess, request } from "../../../api/request.ts";
import { Button } from "../../../components/button.tsx";
import { Notice } from "../../../components/states.tsx";
import { useCatalog } from "../catalog.ts";
import type { Table } from "../table.ts";
import { filterStep, type Step, type StepsProps, subjectOf } from "./steps.ts";

const ENABLED = /* GraphQL */ `query TableAssistantEnabled { tableAssistantEnabled }`;
const SUGGEST = /* GraphQL */ `query SuggestTableView($slug: String!, $table: String!, $sentence: String!) {
  suggestTableView(workspaceSlug: $slug, table: $table, sentence: $sentence) { success message filters sort groupBy }
}`;

/** A suggestion replaces the one before it, and never a step that the user chose. */
function withSuggested(steps: Step[], suggested: Step[]): Step[] {
  const chosen = steps.filter(({ isSuggested }) => !isSuggested);
  const added = suggested.filter((step) => !chosen.some((other) => subjectOf(other) === subjectOf(step)));
  return [...chosen, ...added.map((step) => ({ ...step, isSuggested: true }))];
}

export function Assistant({ table, ...stepping }: StepsProps & { table: Table }) {
  const { slug } = useCatalog();
  const isEnabled = useLoad(() => request(ENABLED, {})).data?.tableAssistantEnabled;
  const { isBusy, problem, run } = useAction();
  // While the model thinks, the user may change the steps, or leave the page.
  const latest = useRef<StepsProps>(undefined);
  latest.current = stepping;
  useEffect(
    () => () => {
      latest.current = undefined;
    },
    [],
  );
  if (!isEnabled) return null;

  function ask(event: TargetedSubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    const sentence = String(new FormData(event.currentTarget).get("sentence"));
    run(async () => {
      const { suggestTableView: view } = await request(SUGGEST, { slug, table: table.name, sentence });
      assertSuccess(view);
      const suggested = [
        ...view.filters.map(filterStep),
        ...view.sort.map((text): Step => ({ kind: "sort", text })),
        ...view.groupBy.map((text): Step => ({ kind: "group", text })),
      ];
      if (suggested.length === 0)
        throw new Error("The assistant found nothing to filter, sort or group by. Name a field.");
      latest.current?.onSteps(withSuggested(latest.current.steps, suggested));
    });
  }

  return (
    <form class="assistant" onSubmit={ask}>
      <div class="control">
        <input
          type="text"
          name="sentence"
          required
          autoComplete="off"
          maxLength={LIMITS.assistantSentenceLength}
          aria-label="Describe the rows that you want"
          placeholder="Describe the rows that you want"
        />
        <Button icon={Sparkles} isBusy={isBusy}>
          {isBusy ? "Asking…" : "Suggest"}
        </Button>
      </div>
      <small>A model reads your sentence and the table's design, never its rows. Check what it suggests.</small>
      {problem && <Notice tone="problem">{problem}</Notice>}
    </form>
  );
}
