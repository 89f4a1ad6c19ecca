import { useRef } from "preact/hooks";
import { Problems } from "../../../../contracts/tables/problems.ts";
import { assertSuccess } from "../../../api/request.ts";
import { useFieldProblems } from "../../../components/field-problems.ts";
import { useCatalog } from "../catalog.ts";
import { changeRows } from "../rows.ts";
import type { Row, Table } from "../table.ts";
import { requireUploaded } from "./file-input.tsx";
import { type Texts, textsOf, valuesOf, writableFields } from "./texts.ts";

/** One row of a form. */
export interface Line {
  key: number;
  texts: Texts;
  /** The row that it changes, if it is not new. */
  base?: Row;
}

/** Saves a form's lines together. A refusal is thrown, and what it says of a field is kept for that field. */
export function useSaving(table: Table) {
  const { slug } = useCatalog();
  const problems = useFieldProblems();
  // The same at each try, so that a save whose answer was lost adds no second row.
  const idempotencyKey = useRef(crypto.randomUUID());

  async function save(lines: Line[]): Promise<void> {
    requireUploaded();
    const keys = lines.flatMap(({ key }) => writableFields(table).map(({ name }) => `${key} ${name}`));
    const found: [string, string][] = [];
    const changes = lines.flatMap(({ key, texts, base }) => {
      try {
        const values = valuesOf(table, texts, base && textsOf(table, base));
        if (base && Object.keys(values).length === 0) return [];
        const which = base && { id: String(base.id), version: base.version };
        return [{ action: base ? ("UPDATE" as const) : ("CREATE" as const), table: table.name, values, ...which }];
      } catch (error) {
        if (!(error instanceof Problems)) throw error;
        for (const { field, message } of error.problems) found.push([`${key} ${field}`, message]);
        return [];
      }
    });
    problems.report(found, keys);
    if (changes.length === 0) return;

    const isNew = lines.every(({ base }) => !base);
    const result = await changeRows({
      workspaceSlug: slug,
      changes,
      idempotencyKey: isNew ? idempotencyKey.current : undefined,
    });
    const [code] = result.errors;
    if (code === "IDEMPOTENCY_KEY_REUSED") {
      idempotencyKey.current = crypto.randomUUID();
      throw new Error("Your earlier try was saved after all, without these edits. Save again to add this as well.");
    }
    const line = lines.at(result.failedIndex ?? -1);
    // The rest of that message is advice for programs.
    const told = (message: string) => (code === "UNBALANCED" ? message.replace(/\. .*/, "") : message);
    problems.report(
      result.fieldErrors.map(({ field, message }) => [`${line?.key} ${field}`, told(message)]),
      keys,
    );
    assertSuccess(result);
  }

  return { save, problemOf: (key: number, name: string) => problems.of(`${key} ${name}`) };
}
