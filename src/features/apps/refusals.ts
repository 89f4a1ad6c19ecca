import type { FieldProblem } from "../../contracts/forgiving.ts";
import { Refusal } from "../../core/errors.ts";
import { asRefusal } from "../../core/failures.ts";
import type { AppError } from "../../core/resolver-types.generated.ts";
import { snapshotOf } from "./events.ts";
import type { Standing } from "./lifecycle.ts";

const MOST_PROBLEMS = 100;

export const noSuchApp = (name: string): Refusal =>
  new Refusal("APP_NOT_FOUND", `App not found: ${JSON.stringify(name.slice(0, 100))}. Check it, or register the app.`);

/** @param problems Each message is the end of a sentence that starts with its field. */
export function refuseFields(summary: string, problems: FieldProblem[]): Refusal {
  const fields = problems
    .slice(0, MOST_PROBLEMS)
    .map(({ field, message }) => ({ field, message: `${field} ${message}.` }));
  const message = [summary, ...fields.map((each) => each.message)].join(" ");
  return new Refusal("INVALID_INPUT", message, { fields: { fields } });
}

/** Answers in the `{ success, error }` shape. Anything but a refusal is left to become a GraphQL error. */
export async function result<Fields extends object>(
  act: () => Promise<Fields>,
): Promise<({ success: true } & Fields) | { success: false; error: AppError }> {
  try {
    return { success: true, ...(await act()) };
  } catch (error) {
    const refusal = asRefusal(error);
    const code = refusal?.category;
    if (!refusal || (code !== "NOT_FOUND" && code !== "PERMISSION_DENIED" && code !== "VALIDATION_ERROR")) throw error;
    return { success: false, error: { code, message: refusal.message, fields: [], ...refusal.options.fields } };
  }
}

export const appResult = (change: Promise<Standing>) =>
  result(async () => {
    const app = snapshotOf(await change);
    return { app, id: app.appId };
  });
