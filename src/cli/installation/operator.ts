import { SignJWT } from "jose";
import { type Dispatcher, request } from "undici";
import { OPERATOR_API, OPERATOR_PURPOSE, OPERATOR_TOKEN_SECONDS } from "../../contracts/operator.ts";
import { CliError } from "../errors.ts";
import { dispatcherFor, unreachable } from "../http.ts";
import type { Installation } from "./installation.ts";

type Reachable = Pick<Installation, "consoleUrl" | "keys">;
type Options = Pick<Dispatcher.RequestOptions, "method" | "body" | "signal"> & { headers?: Record<string, string> };

export function operatorToken(signingKey: string): Promise<string> {
  return new SignJWT()
    .setProtectedHeader({ alg: "HS256" })
    .setAudience(OPERATOR_PURPOSE)
    .setExpirationTime(`${OPERATOR_TOKEN_SECONDS}s`)
    .sign(new TextEncoder().encode(signingKey));
}

/** One request to an operator's route, such as "/keys", whatever its status. The caller reads or dumps the body. */
export async function operatorRequest(
  { consoleUrl, keys }: Reachable,
  path: string,
  options: Options = { method: "GET" },
): Promise<Dispatcher.ResponseData> {
  const url = new URL(OPERATOR_API + path, consoleUrl);
  const headers = { ...options.headers, authorization: `Bearer ${await operatorToken(keys.signing[0])}` };
  try {
    return await request(url, { ...options, headers, dispatcher: dispatcherFor(url) });
  } catch (error) {
    throw unreachable(url, error);
  }
}

/** The error that a failed response stands for, in the server's own words if it gave any. */
export async function operatorFailure({ statusCode, body }: Dispatcher.ResponseData): Promise<CliError> {
  const reply = (await body.json().catch(() => null)) as { errors?: { message?: string }[] } | null;
  const message = reply?.errors?.[0]?.message ?? `The server answered ${statusCode}. Run "veranda doctor".`;
  return new CliError(message, { kind: statusCode === 401 ? "refused" : "failed" });
}

/** A GET, or with `input` a POST, and its JSON. */
export async function operatorCall<Reply>(installation: Reachable, path: string, input?: object): Promise<Reply> {
  const post = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(input) };
  const response = await operatorRequest(installation, path, input && post);
  if (response.statusCode >= 300) throw await operatorFailure(response);
  return (await response.body.json()) as Reply;
}
