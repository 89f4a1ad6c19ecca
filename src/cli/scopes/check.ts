import { LIMITS } from "../../contracts/limits.ts";
import { SCOPES, type Scope } from "../../contracts/scopes.ts";
import type { Api } from "../api.ts";
import { someOf } from "../terminal.ts";

const CHECK = /* GraphQL */ `query CheckOperations($documents: [String!]!, $scopes: [WebappOperationScope!]!) {
  checkWebappOperations(documents: $documents, scopes: $scopes) { missingScopes refused { field scopes } }
}`;

export interface ScopeReport {
  /** Each field that the gate would refuse, with the scopes of which any one would open it. */
  refused: { field: string; scopes: Scope[]; files: string[] }[];
  missingScopes: Scope[];
}

/** Each operation with the fragments that it spreads, which may be in other files, and the files that hold it. */
export function documentsOf(found: ReadonlyMap<string, string[]>): Map<string, string[]> {
  const isFragment = (text: string) => text.startsWith("fragment ");
  const fragments = new Map(
    [...found.values()]
      .flat()
      .filter(isFragment)
      .map((text) => [text.split(" ")[1], text]),
  );
  const documents = new Map<string, string[]>();
  for (const path of [...found.keys()].sort()) {
    for (const operation of found.get(path)?.filter((text) => !isFragment(text)) ?? []) {
      const parts = new Set([operation]);
      for (const part of parts) {
        for (const [, name] of part.matchAll(/\.\.\. (\w+)/g)) parts.add(fragments.get(name) ?? operation);
      }
      const document = [...parts].join("\n");
      if (!documents.get(document)?.push(path)) documents.set(document, [path]);
    }
  }
  return documents;
}

function batchesOf(documents: string[]): string[][] {
  const batches: string[][] = [];
  let room = 0;
  for (const document of documents.filter(({ length }) => length <= LIMITS.queryBytes)) {
    if (room < document.length || batches.at(-1)?.length === LIMITS.checkedDocuments) {
      batches.push([]);
      room = LIMITS.checkedBytes;
    }
    batches.at(-1)?.push(document);
    room -= document.length;
  }
  return batches;
}

export async function checkScopes(
  api: Api,
  found: ReadonlyMap<string, string[]>,
  scopes: Scope[],
): Promise<ScopeReport> {
  const filesOf = documentsOf(found);
  const refused = new Map<string, ScopeReport["refused"][number]>();
  const missing = new Set<Scope>();
  for (const documents of batchesOf([...filesOf.keys()])) {
    const { checkWebappOperations: checks } = await api.request(CHECK, { documents, scopes });
    for (const [place, check] of checks.entries()) {
      for (const scope of check.missingScopes) missing.add(scope);
      for (const each of check.refused) {
        const files = new Set([
          ...(refused.get(each.field)?.files ?? []),
          ...(filesOf.get(documents[place] ?? "") ?? []),
        ]);
        refused.set(each.field, { ...each, files: [...files] });
      }
    }
  }
  return { refused: [...refused.values()], missingScopes: SCOPES.filter((scope) => missing.has(scope)) };
}

/** One warning for each need, since a refused field usually brings those below it along. */
export function scopeWarnings({ refused, missingScopes }: ScopeReport, granted: readonly Scope[]): string[] {
  const isRoot = (field: string) => Number(/^(Query|Mutation|Subscription)\./.test(field));
  const needOf = ({ scopes }: { scopes: Scope[] }) => scopes.find((scope) => missingScopes.includes(scope));
  const warnings = [...Map.groupBy(refused, needOf)].map(([scope, group]) => {
    const fields = group.map(({ field }) => field).sort((a, b) => isRoot(b) - isRoot(a));
    const files = someOf([...new Set(group.flatMap((each) => each.files))], 3);
    const verdict = scope ? `needs the scope ${scope}` : "no scope opens to webapps";
    return `${files}: uses ${someOf(fields, 3)}, which ${verdict}.`;
  });
  const wanted = SCOPES.filter((scope) => granted.includes(scope) || missingScopes.includes(scope));
  if (missingScopes.length > 0)
    warnings.push(`Those requests will be refused. To allow them, add: --scope ${wanted.join(" ")}`);
  return warnings;
}
