import * as v from "valibot";
import { type Connection, TransferError } from "../transfer/index.ts";
import { CliError } from "./errors.ts";
import { type Outgoing, type Reply, send } from "./http.ts";

const ErrorSchema = v.object({
  message: v.string(),
  extensions: v.optional(v.object({ code: v.optional(v.string()) })),
});
const BodySchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({ data: v.nullish(v.record(v.string(), v.unknown())), errors: v.optional(v.array(ErrorSchema)) }),
);

interface Outcome {
  success: boolean;
  errors?: string[];
  message?: string;
}

/** Veranda's public API, as one caller. Whatever the server refuses becomes a CliError with the server's words. */
export class Api {
  readonly #origin: string;
  readonly #headers: Record<string, string>;
  #lastCookies: string[] = [];

  constructor(url: string, { token, cookie }: { token?: string; cookie?: string }) {
    this.#origin = new URL(url).origin;
    this.#headers = token ? { authorization: `Bearer ${token}` } : { origin: this.#origin, ...(cookie && { cookie }) };
  }

  static async signIn(url: string, credentials: { email: string; password: string }): Promise<Api> {
    const visitor = new Api(url, {});
    await visitor.mutate("login", credentials);
    return new Api(url, { cookie: visitor.#lastCookies.map((line) => line.split(";")[0]).join("; ") });
  }

  async query<Data>(query: string, variables?: object): Promise<Data> {
    const body = JSON.stringify({ query, variables });
    const headers = { "content-type": "application/json" };
    const reply = await this.#send("/graphql", { method: "POST", headers, body: () => body });
    this.#lastCookies = [reply.headers["set-cookie"] ?? []].flat();
    const parsed = v.safeParse(BodySchema, reply.text);
    if (!parsed.success || parsed.output.errors || !parsed.output.data) throw this.#failure(reply);
    return parsed.output.data as Data;
  }

  /** Runs a mutation whose argument is `input`, and returns `fields` of its result. */
  async mutate<Result>(name: string, input: object, fields = ""): Promise<Result> {
    const type = `${name.charAt(0).toUpperCase()}${name.slice(1)}Input`;
    const { result } = await this.query<{ result: Outcome & Result }>(
      `mutation ($input: ${type}!) { result: ${name}(input: $input) { success errors ${fields} } }`,
      { input },
    );
    if (result.success) return result;
    const kind = result.errors?.includes("PERMISSION_DENIED") ? "refused" : "failed";
    throw new CliError(result.message ?? `${name} answered ${result.errors?.join(", ")}.`, { kind });
  }

  /** For the functions of src/transfer. Pass what they throw through `asCliError`. */
  readonly connection: Connection = {
    graphql: (query, variables) => this.query(query, variables),
    send: async ({ method, url, headers, body, signal }) => {
      const outgoing = { method, headers, body: () => body, signal, attempts: 1 };
      const reply = await (url.startsWith("/") ? this.#send(url, outgoing) : send(new URL(url), outgoing));
      return { status: reply.status, text: reply.text, retryAfter: reply.headers["retry-after"]?.toString() };
    },
  };

  #send(path: string, outgoing: Outgoing): Promise<Reply> {
    return send(new URL(path, this.#origin), { ...outgoing, headers: { ...this.#headers, ...outgoing.headers } });
  }

  #failure({ status, text }: Reply): CliError {
    const parsed = v.safeParse(BodySchema, text);
    const [error] = (parsed.success && parsed.output.errors) || [];
    if (status === 401) return tokenRefused(this.#origin);
    if (status >= 500) {
      const message = `${this.#origin} answered ${status}. ${error?.message ?? "Try again later."}`;
      return new CliError(message, { kind: "unreachable" });
    }
    if (error) {
      return new CliError(error.message, {
        kind: error.extensions?.code === "PERMISSION_DENIED" ? "refused" : "failed",
      });
    }
    const message = `${this.#origin} answered ${status}, but not as Veranda's API. Set VERANDA_URL to the console's address.`;
    return new CliError(message, { kind: "unreachable" });
  }
}

export function tokenRefused(origin: string): CliError {
  const fix = "Set VERANDA_TOKEN to a new workspace token.";
  return new CliError(`${origin} refused the token: it is mistyped or revoked. ${fix}`, { kind: "refused" });
}

/** Gives a transfer's failure its exit code. Any other error is returned as it is. */
export function asCliError(error: unknown): unknown {
  if (!(error instanceof TransferError)) return error;
  const { code, status = 0, message } = error;
  if (code === "PERMISSION_DENIED" || status === 401) return new CliError(message, { kind: "refused" });
  return new CliError(message, { kind: code === "UNREACHABLE" || status >= 500 ? "unreachable" : "failed" });
}
