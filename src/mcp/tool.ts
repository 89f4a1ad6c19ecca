import { execute, parse } from "graphql";
import * as v from "valibot";
import type { Context } from "../core/context.ts";
import { Refusal } from "../core/errors.ts";
import { presentErrors } from "../graphql/errors.ts";
import { schema } from "../graphql/schema.ts";

interface About {
  name: string;
  title: string;
  description: string;
  effect: "reads" | "adds" | "replaces";
}

export interface Tool extends About {
  inputSchema: v.GenericSchema;
  /** @param args What `inputSchema` has accepted. */
  run(ctx: Context, args: unknown): Promise<object>;
}

/** An unknown argument is refused. Dropped, `is_public: true` would look as if it had worked. */
export function defineTool<Shape extends v.ObjectEntries>({
  input,
  ...tool
}: About & {
  input: Shape;
  run(ctx: Context, args: v.InferOutput<v.ObjectSchema<Shape, undefined>>): Promise<object>;
}): Tool {
  const explain = ({ expected }: v.StrictObjectIssue): string =>
    expected === "never" ? `There is no such argument. Use: ${Object.keys(input).join(", ")}` : "It is required";
  return { ...tool, inputSchema: v.strictObject(input, explain) };
}

/**
 * Runs one of the tools' own operations as the caller, and gives its one field. Going through the resolvers gives a
 * tool the API's checks, budgets, error codes and result shapes.
 */
export async function ask<Result extends object | null = object>(
  ctx: Context,
  operation: string,
  variableValues: Record<string, unknown> = {},
): Promise<Result> {
  const { data, errors = [] } = await execute({
    schema,
    document: parse(operation),
    variableValues,
    contextValue: ctx,
  });
  const [error] = presentErrors(errors, ctx.requestId);
  if (error) throw new Refusal(String(error.extensions.code), error.message);
  return Object.values(data ?? {})[0] as Result;
}
