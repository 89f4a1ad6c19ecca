import { isScope, SCOPES, type Scope } from "../../contracts/scopes.ts";
import { CliError } from "../errors.ts";

/** Adds one `--scope` value, which may list several in any letter case, to those given before it. */
export function addScopes(value: string, earlier: Scope[] = []): Scope[] {
  const names = value.split(/[\s,]+/).filter(Boolean);
  const scopes = (names.length > 0 ? names : [value]).map((name) => {
    const scope = name.toUpperCase().replaceAll("-", "_");
    if (isScope(scope)) return scope;
    // The option takes every word that follows it, and a folder can have any name.
    const hint = earlier.length > 0 || /[./]/.test(name) ? " The folder goes first, before --scope." : "";
    throw new CliError(`"${name}" is not a scope. Choose from ${SCOPES.join(", ")}.${hint}`, { kind: "usage" });
  });
  return [...new Set([...earlier, ...scopes])];
}
