/** For each part of the project, the others that it may import. A file's part is the first that matches. */
const MAY_IMPORT: Record<string, string[]> = {
  "workers/api/": [
    "src/mcp/",
    "src/events/hub/",
    "src/graphql/",
    "src/features/",
    "src/events/",
    "src/core/",
    "src/contracts/",
  ],
  "src/mcp/": ["src/graphql/", "src/features/", "src/core/", "src/contracts/", "docs/", "package.json"],
  "src/events/hub/": ["src/graphql/", "src/features/", "src/events/", "src/core/", "src/contracts/"],
  "src/graphql/": ["src/features/", "src/events/", "src/core/", "src/contracts/"],
  "src/features/": [
    "src/events/",
    "src/core/",
    "src/transfer/",
    "src/contracts/",
    "package.json",
    "migrations/meta/_journal.json",
  ],
  "src/events/": ["src/core/", "src/contracts/"],
  "src/core/": ["src/contracts/"],
  "src/transfer/": ["src/contracts/"],
  "src/contracts/": [],
  "workers/edge/": ["src/contracts/"],
  "orchestrator-agent/": ["src/contracts/", "package.json"],
  "src/cli/": ["src/transfer/", "src/contracts/", "package.json"],
  "src/console/": ["src/transfer/", "src/contracts/"],
  "src/browser-client/": ["src/transfer/", "src/contracts/"],
  "src/sdk/": ["src/contracts/"],
  "src/workshop/": ["src/contracts/", "package.json"],
  "docs/": [],
};

/** The edge is on every page's path, and holds no database secret. */
const NOT_ON_THE_EDGE = /^(graphql|drizzle-orm|@neondatabase\/|pg$)/;

const partOf = (path: string): string | undefined => Object.keys(MAY_IMPORT).find((part) => path.startsWith(part));

/**
 * Why a source file may not import this, if it may not.
 *
 * @param target A path from the project's root, or a package's name.
 */
export function importProblem(file: string, target: string, isPackage: boolean): string | undefined {
  const part = partOf(file);
  if (!part) return "it is in no known part: add its folder to src/workshop/import-rules.ts";
  if (isPackage) {
    const reachesEdge = part === "workers/edge/" || part === "src/contracts/";
    return reachesEdge && NOT_ON_THE_EDGE.test(target)
      ? "the edge has no GraphQL library or database driver"
      : undefined;
  }
  const allowed = [part, ...(MAY_IMPORT[part] ?? [])];
  return allowed.includes(partOf(target) ?? target) ? undefined : `${part} imports only from ${allowed.join(", ")}`;
}
