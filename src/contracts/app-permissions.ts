import * as v from "valibot";
import { lenientObject, shaped, textOf } from "./forgiving.ts";
import { LIMITS } from "./limits.ts";

/** With an app as its subject, one tuple: what it may do, and to what. */
export interface Permission {
  relation: string;
  object: string;
}

/** The kind of object that each relation takes. */
export const RELATIONS = {
  trigger: "hook",
  listen: "hook",
  request: "activity",
  handle: "activity",
  call: "route",
} as const;

/** Of a hook, an activity, or a permission that an app's routes require. */
export const CALL_NAME = /^[A-Za-z\d]+([._-][A-Za-z\d]+)*$/;

export const CallName = shaped(
  CALL_NAME,
  LIMITS.callNameLength,
  'must be letters and digits, joined by single ".", "_" or "-", such as note.created',
);

const relations = Object.keys(RELATIONS) as (keyof typeof RELATIONS)[];

/** "trigger hook:note.created" stands for the object. */
function tupleOf(given: unknown): unknown {
  if (typeof given !== "string") return given;
  const [relation, ...object] = given.trim().split(/\s+/);
  return { relation, object: object.join(" ") };
}

function fits({ relation, object }: { relation: keyof typeof RELATIONS; object: string }): boolean {
  const prefix = `${RELATIONS[relation]}:`;
  const names = object.slice(prefix.length).split("/");
  const most = relation === "call" ? 2 : 1;
  return (
    object.startsWith(prefix) && names.length <= most && names.every((name) => v.is(CallName, name) && !/\s/.test(name))
  );
}

export const AskedPermission = v.pipe(
  v.unknown(),
  v.transform(tupleOf),
  lenientObject(
    {
      relation: v.pipe(textOf(20), v.toLowerCase(), v.picklist(relations, `must be one of ${relations.join(", ")}`)),
      object: v.pipe(textOf(300), v.trim()),
      /** Shown to the admin who is to grant it. */
      description: v.optional(textOf(500)),
    },
    { aliases: { reason: "description" } },
  ),
  v.check(
    (permission) => fits(permission),
    'must look like "trigger hook:NAME", "listen hook:NAME", "request activity:NAME", "handle activity:NAME", "call route:APP" or "call route:APP/PERMISSION"',
  ),
);

export const includesPermission = (list: readonly Permission[], { relation, object }: Permission): boolean =>
  list.some((each) => each.relation === relation && each.object === object);

/** What the platform needs before it sends an app's requests to an address that the manifest names. */
export const upstreamPermission = (upstream: string): Permission => ({
  relation: "serve",
  object: `upstream:${upstream}`,
});
