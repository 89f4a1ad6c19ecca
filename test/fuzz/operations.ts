import * as graphql from "graphql";
import { readSchema } from "../../src/workshop/read-schema.ts";
import type { Dice } from "./dice.ts";
import { INTS, mutateJson, mutateText } from "./mutations.ts";

const { getNamedType, getNullableType, isLeafType, isNonNullType, isObjectType, isRequiredArgument } = graphql;
const schema = readSchema();
/** These go last, since the others need what they take away. */
const LAST = [
  /^(delete|remove|revoke|uninstall|decline|deactivate|end)/,
  /^delete(Dataset|Webapp)$/,
  /^deleteWorkspace$/,
  /^(logout|register)$|Password$|Sessions?$/,
];

/** Optional by their type, but few calls get far without them. */
const USUAL = /^(workspaceSlug|name|source|files)$/;

type Field = graphql.GraphQLField<unknown, unknown>;
type ValidValue = (argument: string) => unknown;
/** The fields from a root to the one that is tried, each with its type's name. */
export type Path = [type: string, field: Field][];

/** The shortest way to each field that takes arguments, and to each mutation. */
export function everyOperation(kind: "query" | "mutation" | "subscription"): Path[] {
  const paths: Path[] = [];
  const ways = new Map([[schema.getRootType(kind), [] as Path]]);
  for (const [type, way] of ways) {
    for (const field of Object.values(type.getFields())) {
      const path: Path = [...way, [type.name, field]];
      if (field.args.length > 0 || kind !== "query") paths.push(path);
      const next = getNamedType(field.type);
      if (kind === "query" && isObjectType(next) && !ways.has(next)) ways.set(next, path);
    }
  }
  const rank = ([[, { name }]]: Path) => LAST.findLastIndex((pattern) => pattern.test(name));
  return paths.sort((a, b) => rank(a) - rank(b));
}

function selectionOf(type: graphql.GraphQLNamedType, depth: number): string {
  if (isLeafType(type)) return "";
  const fields = isObjectType(type) ? Object.values(type.getFields()) : [];
  const chosen = fields.filter(
    (each) => !each.args.some(isRequiredArgument) && (depth > 0 || isLeafType(getNamedType(each.type))),
  );
  return `{ __typename ${chosen.map((each) => `${each.name} ${selectionOf(getNamedType(each.type), depth - 1)}`).join(" ")} }`;
}

function leafValue(dice: Dice, type: graphql.GraphQLLeafType, valid: unknown, isHostile: boolean): unknown {
  if (graphql.isEnumType(type)) return dice.pick(type.getValues()).name;
  if (type.name === "Boolean") return dice.oneIn(2);
  if (["Int", "BigInt", "Float"].includes(type.name))
    return isHostile ? dice.pick([...INTS, ...(type.name === "Int" ? [] : [2 ** 53 - 1])]) : 1;
  if (!isHostile) return valid === undefined ? `text${dice.below(1e6)}` : valid;
  if (["JSON", "Generic"].includes(type.name)) return mutateJson(dice, valid ?? { a: "b" });
  return type.name === "UUID" && !dice.oneIn(4)
    ? "ffffffff-ffff-4fff-8fff-ffffffffffff"
    : mutateText(dice, String(valid ?? "text"));
}

/** Values for arguments or input fields: valid, but most often for one if `isHostile`. Most optional ones are left out. */
function valuesOf(
  dice: Dice,
  inputs: readonly graphql.GraphQLArgument[],
  valueFor: (input, isHostile: boolean) => unknown,
  isHostile: boolean,
) {
  const victim = isHostile && !dice.oneIn(8) && dice.pick(inputs);
  const given = inputs.filter(
    (each) => each === victim || isNonNullType(each.type) || USUAL.test(each.name) || (isHostile && dice.oneIn(5)),
  );
  return Object.fromEntries(given.map((each) => [each.name, valueFor(each, each === victim)]));
}

function argumentsOf(dice: Dice, [typeName, field]: Path[number], validValue: ValidValue, isHostile: boolean) {
  function valueFor({ name, type }, isVictim: boolean): unknown {
    const bare = getNullableType(type);
    if (isVictim && !isNonNullType(type) && dice.oneIn(8)) return null;
    if (graphql.isListType(bare)) {
      const item = valueFor({ name, type: bare.ofType }, isVictim);
      return Array(isVictim ? dice.pick([0, 1, 1, 1, 1, 2, 101]) : 1).fill(item);
    }
    if (isLeafType(bare)) return leafValue(dice, bare, validValue(`${typeName}.${field.name}.${name}`), isVictim);
    const fields = Object.values(bare.getFields());
    const values = valuesOf(dice, fields, valueFor, isVictim);
    // An input with nothing required is a choice of one.
    return Object.keys(values).length > 0 ? values : { [fields[0].name]: valueFor(fields[0], false) };
  }
  return valuesOf(dice, field.args, valueFor, isHostile);
}

/** A valid document whose variables are all of the right type, and most often one of them hostile. */
export function hostileOperation(dice: Dice, path: Path, validValue: ValidValue) {
  const declared: string[] = [];
  const variables: Record<string, unknown> = {};
  const selection = path.reduceRight(
    (inside, step, depth) => {
      const [, field] = step;
      const values = Object.entries(argumentsOf(dice, step, validValue, depth === path.length - 1));
      const given = values.map(([name, value]) => {
        variables[name + depth] = value;
        declared.push(`$${name}${depth}: ${field.args.find((each) => each.name === name).type}`);
        return `${name}: $${name}${depth}`;
      });
      return `{ ${field.name}${given.length > 0 ? `(${given})` : ""} ${inside} }`;
    },
    selectionOf(getNamedType(path.at(-1)[1].type), 1),
  );
  return { query: `${path[0][0].toLowerCase()} ${declared.length > 0 ? `(${declared})` : ""} ${selection}`, variables };
}
