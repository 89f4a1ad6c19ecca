import type { Model } from "./columns.ts";
import type { Action, Rule } from "./declaration.ts";
import { type Condition, readFilter, testsOf } from "./filter.ts";
import { reject } from "./problems.ts";

export type RuledRole = "VIEWER" | "EDITOR" | "ADMIN";

const OWN = { createdBy: { isMe: true } };

export function readRule(model: Model, rule: Rule): Condition | boolean {
  if (typeof rule === "boolean") return rule;
  const condition = readFilter(model, rule === "own" ? OWN : rule);
  for (const { column, operator, isNegated } of testsOf(condition)) {
    // A change's event is made before its write, when these have no value yet.
    const isKnownEarly = column.field ? column.field.type !== "sequence" : ["id", "createdBy"].includes(column.name);
    if (!isKnownEarly) reject(column.name, "cannot be in a rule. Use id, createdBy, or a field that people fill in");
    // So a person whom a row does not name has just a stranger's rights to it, which subscribers can share.
    if (operator === "isMe" && isNegated) reject(column.name, "cannot deny isMe in a rule. Say who may instead");
  }
  return condition;
}

/** The rows that a role may act on: all, none, or those that meet a condition. */
export function ruleFor(model: Model, role: RuledRole, action: Action): Condition | boolean {
  if (role === "ADMIN") return true;
  const rules = model.declaration.rules?.[role === "VIEWER" ? "viewer" : "editor"];
  return rules ? readRule(model, rules[action] ?? false) : role === "EDITOR" || action === "read";
}
