import { constants, existsSync } from "node:fs";
import { copyFile, mkdir, readdir } from "node:fs/promises";
import { basename, dirname, join, relative, resolve } from "node:path";
import { SITE_SETTINGS_FILE } from "../../contracts/site-files.ts";
import { listFolder } from "../deploy/read-site.ts";
import { CliError, usageError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { readProject, saveProject } from "../project/project.ts";
import { PROJECT_ROOT } from "../project.ts";
import { ask } from "../prompt.ts";
import { plural, someOf } from "../terminal.ts";

const TEMPLATES = join(PROJECT_ROOT, "examples/templates");
const DEFAULT_TEMPLATE = "blank";

async function readTemplates() {
  const ids = (await readdir(TEMPLATES)).sort();
  const projects = await Promise.all(ids.map((id) => readProject(join(TEMPLATES, id))));
  return projects.flatMap((project) => (project ? [{ id: basename(project.home), ...project.settings }] : []));
}

export async function init(run: Invocation<{ template?: string; list?: true }>, folder = ".") {
  const { shell, out, flags } = run;
  const templates = await readTemplates();
  const rows = templates.map(({ id, description }) => [id, description]);
  const show = () => out.table(["TEMPLATE", "WHAT IT DOES"], rows, "");
  const mayAsk = shell.stdin.isTTY && !out.isJson && !flags.template;
  if (flags.list || mayAsk) show();
  if (flags.list) return { templates };
  const id = flags.template ?? ((mayAsk && (await ask(shell, `Which one? (${DEFAULT_TEMPLATE})`))) || DEFAULT_TEMPLATE);
  const template = templates.find((each) => each.id === id.toLowerCase());
  if (!template)
    throw usageError(`There is no template "${id}". Choose from ${someOf(templates.map(({ id }) => id))}.`);

  const home = resolve(shell.cwd, folder);
  const { files } = await listFolder(join(TEMPLATES, template.id));
  const paths = [...files.map(({ path }) => path), SITE_SETTINGS_FILE];
  const taken = paths.filter((path) => existsSync(join(home, path)));
  if (taken.length > 0) {
    const message = `${home} already has ${someOf(taken)}, so nothing was written. Give a new folder.`;
    throw new CliError(message, { kind: "conflict", code: "ALREADY_EXISTS" });
  }
  for (const { path, source } of files) {
    await mkdir(dirname(join(home, path)), { recursive: true });
    await copyFile(source, join(home, path), constants.COPYFILE_EXCL);
  }
  // Under the template's own name, two people's first deploys would land on one webapp.
  const name = flags.name ?? basename(home);
  const { scopes, singlePage, tables, usesTables } = template;
  await saveProject(home, { name, folder: ".", scopes, singlePage, tables, usesTables });

  const way = relative(shell.cwd, home);
  const argument = !way ? "" : /^[\w./][\w./-]*$/.test(way) ? ` ${way}` : ` ${JSON.stringify(way)}`;
  out.say(`Started "${name}" from the template ${template.id}: ${plural(paths.length, "file")} in ${home}. Next:`);
  out.say(`  veranda dev${argument}      to work on it, with live reload`);
  out.say(`  veranda deploy${argument}   to publish it`);
  return { folder: home, name, template: template.id, files: paths };
}
