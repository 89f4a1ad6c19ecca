import { quote } from "./lines.ts";
import { isForPublicSites } from "./protected-headers.ts";
import { isRedirection, type Redirect, rewrittenPath } from "./redirects.ts";
import { fileAt } from "./resolve.ts";
import { type FindFile, loadRules, RULE_FILES, type RuleProblem } from "./rules.ts";

const MOST_WARNINGS = 50;

/** Why a well-formed rule will not do what it seems to, given the site's files. */
async function whyIdle<File>(rule: Redirect, find: FindFile<File>): Promise<string | undefined> {
  const { from, status, isForced } = rule;
  const target = rewrittenPath(rule, new Map());
  const served = target.includes(":") || rule.to.origin ? undefined : await fileAt(target, find);
  if (!isRedirection(status) && !target.includes(":") && !served) {
    return `The webapp has no file at ${quote(target)}. Add it, or mend the target.`;
  }
  const shadow = from.exact === undefined || isForced ? undefined : await fileAt(from.exact, find);
  if (!shadow || shadow.file === served?.file) return undefined;
  return `A file is served at ${quote(from.exact ?? "")}, and a file wins. Write "${status}!" to apply the rule anyway.`;
}

/**
 * What an author should hear about a site's rule files, each with its file and line.
 *
 * @param isPublic Unless it is true, the headers that only a public webapp gets are named too.
 */
export async function routingWarnings<File extends { size: number }>(
  find: FindFile<File>,
  read: (file: File) => Uint8Array | Promise<Uint8Array>,
  isPublic?: boolean,
): Promise<string[]> {
  const { rules, problems } = await loadRules(find, read);
  for (const rule of rules.redirects.all) {
    const message = await whyIdle(rule, find);
    if (message) problems.push({ file: "_redirects", line: rule.line, message });
  }
  for (const { line, name } of !isPublic ? rules.headers.all.flatMap((rule) => rule.headers) : []) {
    if (!isForPublicSites(name)) continue;
    problems.push({ file: "_headers", line, message: `${quote(name)} applies only while the webapp is public.` });
  }
  const byPlace = (a: RuleProblem, b: RuleProblem): number => b.file.localeCompare(a.file) || a.line - b.line;
  const warnings = problems
    .sort(byPlace)
    .slice(0, MOST_WARNINGS)
    .map(({ file, line, message }) => `${file}, line ${line}: ${message}`);
  if (problems.length > MOST_WARNINGS) warnings.push(`${problems.length - MOST_WARNINGS} more lines cannot be used.`);
  for (const name of RULE_FILES) {
    // Notepad and TextEdit add the extension unasked.
    if ((await find(`${name}.txt`)) && !(await find(name)))
      warnings.push(`${name}.txt is not read. Rename it to ${name}.`);
  }
  return warnings;
}
