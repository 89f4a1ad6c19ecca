import { hash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PROJECT_ROOT } from "../../../src/cli/project.ts";

export interface Migration {
  tag: string;
  when: number;
  sha256: string;
}

const read = (path: string) => readFileSync(join(PROJECT_ROOT, "migrations", path), "utf8").replaceAll("\r\n", "\n");

export function readMigrations(): Migration[] {
  const { entries } = JSON.parse(read("meta/_journal.json"));
  return entries.map(({ tag, when }) => ({ tag, when, sha256: hash("sha256", read(`${tag}.sql`)) }));
}

export function migrationBreaks(released: Migration[], current: Migration[]): string[] {
  const changed = released.flatMap(({ tag, when, sha256 }, place) => {
    const now = current[place];
    if (now?.tag !== tag || now.when !== when) return `The released migration ${tag} was removed or moved.`;
    return now.sha256 === sha256 ? [] : `The released migration ${tag} was edited. Add a new one instead.`;
  });
  // Drizzle's migrator passes over whatever is older than the last that it applied.
  const early = current.filter(({ when }, place) => when <= current[place - 1]?.when);
  return [...changed, ...early.map(({ tag }) => `The migration ${tag} is dated before the one that it follows.`)];
}
