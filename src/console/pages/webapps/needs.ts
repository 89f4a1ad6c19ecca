import type { Scope } from "../../../contracts/scopes.ts";

interface Refusal {
  field: string;
  /** Any one would allow it. */
  scopes: Scope[];
  operationName: string | null;
  lastAt: string;
}

/** The refused fields that the same scopes would allow, with the latest request's time and name. */
export type Need = Omit<Refusal, "field"> & { fields: string[] };

const isRoot = (field: string) => Number(/^(Query|Mutation|Subscription)\./.test(field));

/**
 * One query is refused once for each of its fields, and an author decides once for each scope. Needs with one remedy
 * come first, since granting that often settles the others.
 *
 * @param refusals The latest first.
 */
export function groupRefusals(refusals: Refusal[]): Need[] {
  const needs = new Map<string, Need>();
  for (const { field, ...refusal } of refusals) {
    const need = needs.get(refusal.scopes.join()) ?? { ...refusal, fields: [] };
    need.fields = [...need.fields, field].sort((a, b) => isRoot(b) - isRoot(a));
    needs.set(refusal.scopes.join(), need);
  }
  return [...needs.values()].sort((a, b) => Number(b.scopes.length === 1) - Number(a.scopes.length === 1));
}
