import { type SQL, sql } from "drizzle-orm";
import { Refusal } from "../../../core/errors.ts";
import type { EventDraft } from "../../../events/drafts.ts";
import type { Writes } from "../../../events/outbox.ts";
import { commitChange } from "../../workspaces/changes.ts";
import type { Visit } from "../access.ts";
import { guard } from "../catalog.ts";
import type { Check } from "./checks.ts";
import { SET_TIME } from "./statements.ts";

/** Statements that run in order, under the workspace's lock and the catalog's guard, with checks between them. */
export class Transaction {
  readonly #statements: SQL[] = [SET_TIME];
  readonly #refusals: Refusal[] = [];

  /** Gives the place of the last statement's rows among the results. */
  add(...statements: SQL[]): number {
    return this.#statements.push(...statements) - 1;
  }

  /** The first that fails rolls everything back. Postgres raises its number, which stands for its refusal. */
  check(checks: Check[]): void {
    if (checks.length === 0) return;
    const cases = checks.map(([fails, refusal]) => sql`when ${fails} then ${`#${this.#refusals.push(refusal) - 1}`}`);
    this.add(
      sql`select refuse(code, '') from (select case ${sql.join(cases, sql` `)} end as code offset 0) as checked where code is not null`,
    );
  }

  async commit({ ctx, catalog }: Visit, events: EventDraft[], seconds?: number): Promise<Record<string, unknown>[][]> {
    try {
      const results = await commitChange(ctx, {
        workspaceId: catalog.workspaceId,
        checks: [guard(ctx, catalog, seconds)],
        events: events as [EventDraft],
        writes: this.#statements.map((statement) => ctx.db.execute(statement)) as unknown as Writes,
      });
      return (results as unknown as { rows: Record<string, unknown>[] }[]).map(({ rows }) => rows);
    } catch (error) {
      throw (
        (error instanceof Refusal && error.code.startsWith("#") && this.#refusals[Number(error.code.slice(1))]) || error
      );
    }
  }
}
