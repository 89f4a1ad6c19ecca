import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** @typedef {Record<string, { version?: string, optional?: boolean }>} Packages */

/**
 * The Node that the `node` package installs, on which everything but the launcher runs.
 * @param {string} root
 */
export function packagedNode(root) {
  return join(root, "node_modules/node/bin/node");
}

/**
 * False for an installed package, since npm never packs the lock file.
 * @param {string} root
 */
export function isCheckout(root) {
  return existsSync(join(root, "package-lock.json"));
}

/**
 * Whether node_modules holds what package-lock.json asks for. npm writes its own list last, so an install that
 * was cut short has none.
 * @param {string} root
 */
export function isInstalled(root) {
  const installed = packagesIn(join(root, "node_modules/.package-lock.json"));
  if (!installed || !existsSync(packagedNode(root))) return false;
  return Object.entries(packagesIn(join(root, "package-lock.json")) ?? {}).every(
    ([path, wanted]) => path === "" || (installed[path] ? installed[path].version === wanted.version : wanted.optional),
  );
}

/**
 * @param {string} lockFile
 * @returns {Packages | undefined}
 */
function packagesIn(lockFile) {
  try {
    return JSON.parse(readFileSync(lockFile, "utf8")).packages;
  } catch {
    return undefined;
  }
}
