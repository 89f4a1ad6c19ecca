import { glob, readdir, readFile, writeFile } from "node:fs/promises";
import { join, relative } from "node:path";
import { isLeftOut, sitePath } from "../contracts/site-files.ts";

const TEMPLATES = join(import.meta.dirname, "../../examples/templates");
const ABOUT = "veranda.json";

async function readTemplate(id: string): Promise<object> {
  const folder = join(TEMPLATES, id);
  const files: { path: string; content: string }[] = [];
  for await (const entry of glob("**", { cwd: folder, withFileTypes: true })) {
    const file = join(entry.parentPath, entry.name);
    const path = sitePath(relative(folder, file));
    if (entry.isFile() && path !== ABOUT) files.push({ path, content: await readFile(file, "utf8") });
  }
  files.sort((a, b) => (a.path < b.path ? -1 : 1));
  return { id, ...JSON.parse(await readFile(join(folder, ABOUT), "utf8")), files };
}

/** Gathers every template, with its files, into the one JSON file that the console fetches. */
export async function buildTemplates(target: string): Promise<void> {
  const ids = (await readdir(TEMPLATES)).filter((name) => !isLeftOut(name)).sort();
  await writeFile(target, JSON.stringify(await Promise.all(ids.map(readTemplate))));
}
