import { type FSWatcher, readdirSync, watch } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { loadRules, type Rules } from "../../contracts/routing/rules.ts";
import { routingWarnings } from "../../contracts/routing/warnings.ts";
import { isLeftOut } from "../../contracts/site-files.ts";
import { listFolder, type SiteFile } from "../deploy/read-site.ts";
import { errorCode, errorMessage } from "../errors.ts";

/** An editor or a build writes several times in a row. */
const SETTLE_MS = 60;

export interface Snapshot {
  find(path: string): SiteFile | undefined;
  rules: Rules;
}

interface Listener {
  changed(): void;
  warn(message: string): void;
}

/** What a deploy of a folder would hold, kept up to date. */
export class LiveFolder {
  /** Rejects while a deploy would be refused, or the folder is gone. */
  snapshot: Promise<Snapshot>;
  readonly #root: string;
  readonly #listener: Listener;
  #watchers: FSWatcher[] = [];
  #warned = new Set<string>();
  #timer: NodeJS.Timeout | undefined;

  constructor(root: string, listener: Listener) {
    this.#root = root;
    this.#listener = listener;
    this.snapshot = this.#read();
  }

  async #read(): Promise<Snapshot> {
    // One watcher for each folder, set afresh: a recursive one would take in node_modules, and not outlive `rm -r dist`.
    const old = this.#watchers;
    const warnings = new Set<string>();
    this.#watchers = [];
    this.#watch(dirname(this.#root), (name) => name === basename(this.#root), warnings);
    this.#watchTree(this.#root, warnings);
    for (const watcher of old) watcher.close();

    const files = new Map((await listFolder(this.#root)).files.map((file) => [file.path, file]));
    const find = (path: string) => files.get(path);
    const read = ({ source }: SiteFile) => readFile(source);
    for (const warning of await routingWarnings(find, read)) warnings.add(warning);
    for (const warning of warnings.difference(this.#warned)) this.#listener.warn(warning);
    this.#warned = warnings;
    return { find, rules: (await loadRules(find, read)).rules };
  }

  #watchTree(folder: string, warnings: Set<string>): void {
    const entries = this.#watch(folder, (name) => !isLeftOut(name), warnings);
    for (const entry of entries) {
      if (entry.isDirectory() && !isLeftOut(entry.name)) this.#watchTree(join(folder, entry.name), warnings);
    }
  }

  #watch(folder: string, counts: (name: string) => boolean, warnings: Set<string>) {
    try {
      const watcher = watch(folder, (_, name) => (name === null || counts(name)) && this.#schedule());
      this.#watchers.push(watcher.on("error", () => this.#schedule()));
      return readdirSync(folder, { withFileTypes: true });
    } catch (error) {
      if (errorCode(error) !== "ENOENT")
        warnings.add(`Some changes will not be noticed: ${errorCode(error)} on watching.`);
      return [];
    }
  }

  #schedule(): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.snapshot = this.#read();
      this.snapshot.catch((error) => this.#listener.warn(errorMessage(error))).then(() => this.#listener.changed());
    }, SETTLE_MS);
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
    for (const watcher of this.#watchers) watcher.close();
  }
}
