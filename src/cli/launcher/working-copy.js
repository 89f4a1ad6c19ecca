// An installed package cannot run where it lies: Node strips no types under node_modules, the Workers' builds write
// beside their sources, and the folder may be read-only. So it runs from a copy that is laid out like a checkout.
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, join } from "node:path";
import { packagedNode } from "./installed.js";

/** In a copy, the path of the package that it was made from. */
const ORIGIN_FILE = ".origin";

/**
 * The copy of the package at `root`, made on first use and after each upgrade.
 * @param {string} root
 */
export function workingCopy(root) {
  const { name, packages } = describe(root);
  if (!fs.existsSync(join(packages.node ?? "", "bin/node"))) {
    const fix = `Allow them, and run "npm rebuild" in ${dirname(dirname(packages.node ?? root))}.`;
    throw new Error(`The install scripts of Veranda's packages have not run. ${fix}`);
  }
  const { XDG_CACHE_HOME = "" } = process.env;
  const cache = join(isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : join(homedir(), ".cache"), "veranda");
  const copy = join(cache, name);
  if (fs.existsSync(packagedNode(copy))) return copy;
  try {
    fs.mkdirSync(cache, { recursive: true, mode: 0o700 });
    makeCopy(root, packages, copy);
  } catch (error) {
    const { code } = /** @type {NodeJS.ErrnoException} */ (error);
    throw new Error(
      `${cache} cannot be written (${code}). Set XDG_CACHE_HOME to a folder that this user can write to.`,
    );
  }
  removeOutdated(cache);
  return copy;
}

/**
 * Where the package's dependencies are, and a name that changes when it is installed again or they move. The version
 * would not do, since every commit of a git URL has the same.
 * @param {string} root
 */
function describe(root) {
  const file = join(root, "package.json");
  const { version, dependencies } = JSON.parse(fs.readFileSync(file, "utf8"));
  const packages = Object.fromEntries(Object.keys(dependencies).map((name) => [name, findPackage(name, root)]));
  const { ino, mtimeMs } = fs.statSync(file);
  const digest = createHash("sha256").update(JSON.stringify([root, ino, mtimeMs, packages]));
  return { name: `${version}-${digest.digest("hex").slice(0, 16)}`, packages };
}

/**
 * Searches upwards as Node does. `require.resolve` would stop at a package whose `exports` hide its package.json.
 * @param {string} name
 * @param {string} root
 */
function findPackage(name, root) {
  for (let folder = root; ; folder = dirname(folder)) {
    const found = join(folder, "node_modules", name);
    if (fs.existsSync(join(found, "package.json"))) return fs.realpathSync(found);
    if (folder === dirname(folder))
      throw new Error(`The package "${name}" is missing. Install Veranda again with npm.`);
  }
}

/**
 * The copy appears whole or not at all, so commands that start together need no lock.
 * @param {string} root
 * @param {Record<string, string>} packages
 * @param {string} copy
 */
function makeCopy(root, packages, copy) {
  const draft = fs.mkdtempSync(join(dirname(copy), ".draft-"));
  try {
    copyFolder(root, draft);
    for (const [name, folder] of Object.entries(packages)) linkPackage(name, folder, join(draft, "node_modules"));
    fs.writeFileSync(join(draft, ORIGIN_FILE), root);
    if (fs.existsSync(copy) && !fs.existsSync(packagedNode(copy))) fs.rmSync(copy, { recursive: true });
    fs.renameSync(draft, copy);
  } catch (error) {
    if (!fs.existsSync(packagedNode(copy))) throw error;
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
}

/**
 * Unlike `cp`, this leaves a read-only package's modes behind.
 * @param {string} from
 * @param {string} to
 */
function copyFolder(from, to) {
  fs.mkdirSync(to, { recursive: true });
  for (const entry of fs.readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)];
    if (entry.name === "node_modules") continue;
    if (entry.isDirectory()) copyFolder(source, target);
    else fs.writeFileSync(target, fs.readFileSync(source));
  }
}

/**
 * Node and esbuild follow a link before they look for a package's own dependencies, so those need no links.
 * @param {string} name
 * @param {string} folder
 * @param {string} modules
 */
function linkPackage(name, folder, modules) {
  const { bin = {} } = JSON.parse(fs.readFileSync(join(folder, "package.json"), "utf8"));
  const programs = Object.entries(typeof bin === "string" ? { [basename(name)]: bin } : bin);
  for (const [link, path] of [[name, "."], ...programs.map(([program, path]) => [`.bin/${program}`, path])]) {
    fs.mkdirSync(dirname(join(modules, link)), { recursive: true });
    fs.symlinkSync(join(folder, path), join(modules, link));
  }
}

/**
 * Removes the copies of packages that have since been upgraded or uninstalled.
 * @param {string} cache
 */
function removeOutdated(cache) {
  for (const name of fs.readdirSync(cache).filter((name) => !name.startsWith("."))) {
    try {
      const origin = fs.readFileSync(join(cache, name, ORIGIN_FILE), "utf8");
      const isCurrent = fs.existsSync(origin) && describe(origin).name === name;
      if (!isCurrent) fs.rmSync(join(cache, name), { recursive: true, force: true });
    } catch {
      // Not a copy of ours, or its package is being installed right now.
    }
  }
}
