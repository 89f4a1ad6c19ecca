import {
  assertObjectType,
  defaultFieldResolver,
  type GraphQLSchema,
  getNamedType,
  isCompositeType,
  isObjectType,
} from "graphql";
import { accessTo } from "../core/access.ts";
import type { Context } from "../core/context.ts";
import { Refusal } from "../core/errors.ts";

// Rules that wrap resolvers from outside, so that a field added later cannot forget them.

/** A shared dataset leads to its workspace. To someone who cannot reach that workspace, it shows its slug alone. */
export function closeForeignWorkspaces(schema: GraphQLSchema): void {
  for (const field of Object.values(assertObjectType(schema.getType("Workspace")).getFields())) {
    if (field.name === "slug") continue;
    const resolve = field.resolve ?? defaultFieldResolver;
    field.resolve = (workspace: { id: string; slug: string }, args, ctx: Context, info) => {
      if (accessTo(ctx, workspace.id)) return resolve(workspace, args, ctx, info);
      throw new Refusal("PERMISSION_DENIED", `Of the workspace "${workspace.slug}", only the slug is open to you.`);
    };
  }
}

/** Charges each object of a reply to its budget, introspection's too. Once that is spent, fields stop fetching. */
export function countReplyNodes(schema: GraphQLSchema): void {
  const types = Object.values(schema.getTypeMap()).filter(isObjectType);
  for (const field of types.flatMap((type) => Object.values(type.getFields()))) {
    if (!isCompositeType(getNamedType(field.type))) continue;
    const resolve = field.resolve ?? defaultFieldResolver;
    field.resolve = (source, args, ctx: Context, info) => {
      const { budget } = ctx;
      if (budget.refusal) throw budget.refusal;
      const charge = (value: unknown): unknown => {
        if (value) budget.spendNodes(Array.isArray(value) ? value.length : 1);
        return value;
      };
      const value = resolve(source, args, ctx, info);
      return value instanceof Promise ? value.then(charge) : charge(value);
    };
  }
}
