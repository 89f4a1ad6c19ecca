import { useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import type { FieldProblem } from "../../../../contracts/forgiving.ts";
import { Problems } from "../../../../contracts/tables/problems.ts";
import { assertSuccess } from "../../../api/request.ts";
import { ActionButton } from "../../../components/action-button.tsx";
import { CodeBox } from "../../../components/code-box.tsx";
import { CopyButton } from "../../../components/copy.tsx";
import { Form } from "../../../components/form.tsx";
import { showJson } from "../../../components/json.ts";
import { Section } from "../../../components/layout.tsx";
import { Notice } from "../../../components/states.tsx";
import { toast } from "../../../components/toast.tsx";
import { useWorkspace } from "../../../shell/context.ts";
import { loadTables } from "../catalog.ts";
import { type Table, tableHref, tablesCrumb } from "../table.ts";
import { type Draft, draftOf, tablesOf } from "./draft.ts";
import { askForPlan, PlanDialog, type Review } from "./plan-dialog.tsx";
import { Access, Fields, General, Ledger } from "./sections.tsx";

function declarationText(draft: Draft): string | undefined {
  try {
    return showJson({ tables: tablesOf(draft) });
  } catch (error) {
    if (error instanceof Problems) return undefined;
    throw error;
  }
}

function Declared({ draft }: { draft: Draft }) {
  const text = declarationText(draft);
  return (
    <Section
      title="In veranda.json"
      lead="If a webapp declares this table, copy this there. Its next deploy applies what that file says."
      actions={text && <CopyButton text={text} what="the declaration" />}
    >
      {text ? (
        <CodeBox label="The declaration" text={text} />
      ) : (
        <p class="muted">It shows once the names and any JSON are valid.</p>
      )}
    </Section>
  );
}

async function planDraft(workspaceSlug: string, draft: Draft): Promise<Review> {
  const { name, stored } = draft;
  const wish = { workspaceSlug, tables: tablesOf(draft) };
  const result = await askForPlan(wish);
  // After the plan, whose revision answers for any later change.
  const tables = await loadTables(workspaceSlug);
  // To the API, a new table with a taken name is a change of the other one.
  if (name !== stored?.name && tables.has(name)) {
    throw new Problems([{ field: "name", message: "is taken by another table" }]);
  }
  const own = (path: string) => (path.startsWith(`tables.${name}.`) ? path.slice(`tables.${name}.`.length) : path);
  if (result.fieldErrors.length > 0) {
    throw new Problems(result.fieldErrors.map(({ field, message }) => ({ field: own(field), message })));
  }
  assertSuccess(result);
  if (!result.plan) throw new Error("Veranda gave no plan. Try again.");
  const isOutdated = stored && showJson(tables.get(stored.name)?.declaration) !== showJson(stored.declaration);
  const warning =
    "Someone has changed this table since you opened it, and this plan undoes that. Reload to start from theirs.";
  return { wish, plan: result.plan, warning: isOutdated ? warning : undefined };
}

export function Designer({ table }: { table?: Table }) {
  const { slug, canAdmin } = useWorkspace();
  const { route } = useLocation();
  const [draft, setDraft] = useState(() => draftOf(table));
  const [problems, setProblems] = useState<FieldProblem[]>([]);
  const [review, setReview] = useState<Review>();

  async function reviewDraft() {
    setProblems([]);
    try {
      setReview(await planDraft(slug, draft));
    } catch (error) {
      if (error instanceof Problems) setProblems(error.problems);
      throw error;
    }
  }

  async function reviewDrop(name: string) {
    const wish = { workspaceSlug: slug, tables: {}, drop: [name] };
    const result = await askForPlan(wish);
    if (result.fieldErrors.some(({ field }) => field.endsWith(".table"))) {
      const fields = result.fieldErrors.map(({ field }) => field.replace(/^tables\.(\w+)\.fields(\.\w+).*/, "$1$2"));
      throw new Error(`Other tables refer to ${name}. First remove ${fields.join(", ")}.`);
    }
    assertSuccess(result);
    if (result.plan) setReview({ wish, plan: result.plan });
  }

  function onApplied() {
    const isDropped = review?.wish.drop !== undefined;
    toast(isDropped ? `${table?.name} is dropped.` : `${draft.name} is ${table ? "changed" : "created"}.`);
    route(isDropped ? tablesCrumb(slug).href : tableHref(slug, draft.name), true);
  }

  if (table?.declaration.rules?.editor && !canAdmin) {
    return (
      <div class="narrow">
        <Notice tone="info">This table has rules for editors, so only an admin may change it.</Notice>
        <Declared draft={draft} />
      </div>
    );
  }
  const shared = {
    draft,
    change: (part: Partial<Draft>) => setDraft((current) => ({ ...current, ...part })),
    problemsAt: (path: string) =>
      problems
        .filter(({ field }) => field === path || field.startsWith(`${path}.`))
        .map(({ field, message }) => `${field.replace(/^fields\./, "")} ${message}.`),
  };
  return (
    <div class="designer">
      <Form action="Review the plan" onSubmit={reviewDraft}>
        <General {...shared} />
        <Fields {...shared} />
        {draft.settings.kind === "ledger" && <Ledger {...shared} />}
        <Access {...shared} />
      </Form>
      <div class="stack">
        <Declared draft={draft} />
        {table && (
          <Section
            isDanger
            title="Drop this table"
            lead="With all its rows."
            actions={
              <ActionButton kind="danger" run={() => reviewDrop(table.name)}>
                Drop…
              </ActionButton>
            }
          />
        )}
      </div>
      {review && <PlanDialog review={review} onApplied={onApplied} onClose={() => setReview(undefined)} />}
    </div>
  );
}
