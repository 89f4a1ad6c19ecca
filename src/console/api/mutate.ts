import type { Operations } from "./operations.generated.ts";
import { assertSuccess, type Operation, post, type Result } from "./request.ts";

type InputOf<Text extends Operation> = Operations[Text]["variables"] extends { input: infer Input } ? Input : never;
type Payload<Text extends Operation> = Result<Text>[keyof Result<Text>];

/** Runs a mutation of one field with one `$input`, and gives that field. A refusal is thrown. */
export async function mutate<Text extends Operation>(query: Text, input: InputOf<Text>): Promise<Payload<Text>> {
  const [payload] = Object.values((await post(query, { input })) as object);
  assertSuccess(payload);
  return payload;
}
