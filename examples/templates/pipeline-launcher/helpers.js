import { query } from "/_veranda/client.js";

// Veranda sets window.OPENHEXA before any script runs. The viewer's session is the only credential.
export const slug = window.OPENHEXA.workspaceSlug;

export const byId = (id) => document.getElementById(id);

/** Strings become text nodes, so names and data are never read as HTML. */
export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

/** Runs an operation with one top-level field, and returns that field. A refusal is thrown, with its code. */
export async function ask(operation, variables) {
  const [result] = Object.values(await query(operation, variables));
  if (result?.success === false) throw Object.assign(new Error(result.message), { code: result.errors?.[0] });
  return result;
}

export function showProblem(error) {
  byId("problem").textContent = error.message;
}
