import { baseName, parentFolders } from "../../../../contracts/paths.ts";

export interface TreeRow {
  path: string;
  name: string;
  depth: number;
  isFolder: boolean;
}

/** The entries of each folder, by its path. The root's is "". */
export type Tree = Map<string, TreeRow[]>;

const byName = new Intl.Collator("en", { numeric: true }).compare;

export function buildTree(paths: Iterable<string>): Tree {
  const tree: Tree = new Map([["", []]]);
  for (const file of paths) {
    const chain = [...parentFolders(file), file];
    for (const [depth, path] of chain.entries()) {
      if (tree.has(path)) continue;
      const isFolder = path !== file;
      if (isFolder) tree.set(path, []);
      tree.get(chain[depth - 1] ?? "")?.push({ path, name: baseName(path), depth, isFolder });
    }
  }
  for (const rows of tree.values())
    rows.sort((a, b) => Number(b.isFolder) - Number(a.isFolder) || byName(a.name, b.name));
  return tree;
}

export function visibleRows(tree: Tree, open: ReadonlySet<string>, folder = ""): TreeRow[] {
  return (tree.get(folder) ?? []).flatMap((row) =>
    row.isFolder && open.has(row.path) ? [row, ...visibleRows(tree, open, row.path)] : row,
  );
}

export function matchingRows(paths: Iterable<string>, search: string): TreeRow[] {
  const wanted = search.normalize().toLowerCase();
  return [...paths]
    .filter((path) => path.toLowerCase().includes(wanted))
    .map((path) => ({ path, name: path, depth: 0, isFolder: false }));
}

/** The file at `path`, or those in the folder at `path`. */
export function filesAt<Value>(files: ReadonlyMap<string, Value>, path: string): [string, Value][] {
  return [...files].filter(([each]) => each === path || each.startsWith(`${path}/`));
}
