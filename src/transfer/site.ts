import { isLeftOut, SITE_SETTINGS_FILE, selectSiteFiles, sitePath, versionProblem } from "../contracts/site-files.ts";
import { TransferError } from "./errors.ts";

export interface PreparedSite<File> {
  /** Each with the path at which it is served. */
  files: File[];
  /** Files and folders that are never published. */
  skipped: string[];
  /** The folder that held everything, if one was removed from the paths. */
  wrapper?: string;
  /** Its veranda.json, which is among the skipped. */
  settingsFile?: File;
}

/** The folder that holds index.html and everything else, with its "/", or "" if there is none. */
function wrapperOf(paths: string[]): string {
  const kept = paths.filter((path) => path !== SITE_SETTINGS_FILE && !path.split("/").some(isLeftOut));
  const [index = ""] = kept.filter((path) => /(^|\/)index\.html$/.test(path)).sort((a, b) => a.length - b.length);
  const folder = index.slice(0, -"index.html".length);
  return kept.every((path) => path.startsWith(folder)) ? folder : "";
}

/** Applies the server's own rules to a whole site, so that one that would be refused uploads nothing. */
export function prepareSite<File extends { path: string; size: number }>(given: readonly File[]): PreparedSite<File> {
  const wrapper = wrapperOf(given.map((file) => sitePath(file.path)));
  const depth = wrapper.split("/").length - 1;
  // Cut from the given spelling, which a refusal of two spellings of one name must show.
  const outermost = new RegExp(String.raw`^(\.?[/\\])*([^/\\]+[/\\]){${depth}}`);
  const unwrap = (file: File): File =>
    wrapper && sitePath(file.path).startsWith(wrapper) ? { ...file, path: file.path.replace(outermost, "") } : file;

  const unwrapped = given.map(unwrap);
  const selected = selectSiteFiles(unwrapped);
  if (selected.problem) throw new TransferError(selected.problem.code, selected.problem.message);
  const problem = versionProblem(selected.files);
  if (problem) throw new TransferError(problem.code, problem.message);
  const settingsFile = unwrapped.find(({ path }) => sitePath(path) === SITE_SETTINGS_FILE);
  return { files: selected.files, skipped: selected.skipped, wrapper: wrapper.slice(0, -1) || undefined, settingsFile };
}
