/** "unknown" is a lost connection or a server's error: the write may have happened, or not. */
export type Outcome = "acknowledged" | "refused" | "unknown";

/** A change of one thing, such as a file. Its mark tells it from the other changes of that thing. */
export interface Change {
  subject: string;
  mark: string;
}

type Attempt = Change & { outcome: Outcome };

/** What one client tried, one write after the other, and what it was told. */
export class Ledger {
  readonly attempts: Attempt[] = [];

  /** Gives the result of a write that was acknowledged. */
  async attempt<Result extends { success: boolean }>(
    subject: string,
    mark: string,
    write: () => Promise<Result>,
  ): Promise<Result | undefined> {
    const attempt: Attempt = { subject, mark, outcome: "unknown" };
    this.attempts.push(attempt);
    const result = await write().catch(() => undefined);
    if (result) attempt.outcome = result.success ? "acknowledged" : "refused";
    return result?.success ? result : undefined;
  }

  count(outcome: Outcome): number {
    return this.attempts.filter((attempt) => attempt.outcome === outcome).length;
  }

  /** The marks that a read may show now. Undefined stands for no change yet. */
  readable(subject: string): (string | undefined)[] {
    const own = this.attempts.filter((attempt) => attempt.subject === subject);
    const unknown = own.filter(({ outcome }) => outcome === "unknown").map(({ mark }) => mark);
    return [own.findLast(({ outcome }) => outcome === "acknowledged")?.mark, ...unknown];
  }

  /** How the changes that the events tell of, in their order, contradict what the client was told. */
  contradictions(history: Change[]): string[] {
    const name = ({ subject, mark }: Change) => `${subject} (${mark})`;
    const happened = history.map(name);
    const problems: string[] = [];
    let place = 0;
    for (const attempt of this.attempts.filter(({ outcome }) => outcome === "acknowledged")) {
      const found = happened.indexOf(name(attempt), place);
      if (found >= 0) place = found + 1;
      else problems.push(`${name(attempt)} was acknowledged, but its event is missing or out of order`);
    }
    const possible = Map.groupBy(
      this.attempts.filter(({ outcome }) => outcome !== "refused"),
      name,
    );
    for (const [change, { length }] of Map.groupBy(history, name)) {
      const most = possible.get(change)?.length ?? 0;
      if (length > most) problems.push(`${change} has ${length} events, but at most ${most} can have happened`);
    }
    return problems;
  }

  /** The last mark of each subject that was tried, which the stored state must show. Undefined if it has none. */
  endings(history: Change[]): Map<string, string | undefined> {
    const untouched = this.attempts.map(({ subject }) => [subject, undefined] as const);
    return new Map([...untouched, ...history.map(({ subject, mark }) => [subject, mark] as const)]);
  }
}
