import { CliError } from "../errors.ts";
import { failure } from "../outcome.ts";

interface AppOutcome {
  success: boolean;
  error: { code: string; message: string; fields: { field: string; message: string }[] } | null;
}

/** The mutations of apps answer with one `error`, where all others have `errors`. */
export function accepted<Result extends AppOutcome>(result: Result): Result {
  if (result.success) return result;
  const { code, message = "The server refused.", fields = [] } = result.error ?? {};
  const unsaid = fields
    .filter((each) => !message.includes(each.message))
    .map((each) => `${each.field} ${each.message}`);
  const { kind } = failure(code, message);
  throw new CliError([message, ...unsaid].join(" "), { kind, code, facts: { fields } });
}
