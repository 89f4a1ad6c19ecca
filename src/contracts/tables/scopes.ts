import type { Scope } from "../scopes.ts";

const TABLE_SCOPES: Scope[] = ["TABLES_READ", "TABLES_WRITE"];

export const isTableScope = (scope: Scope): boolean => TABLE_SCOPES.includes(scope);

/** The scopes of a webapp that is granted these tables. An author who lists one of the two means to withhold the other. */
export function withTableScopes(scopes: Scope[], tables: readonly string[] = []): Scope[] {
  return tables.length > 0 && !scopes.some(isTableScope) ? [...scopes, ...TABLE_SCOPES] : scopes;
}
