import { hostname } from "node:os";
import { request } from "undici";
import * as v from "valibot";
import type { Connection } from "../transfer/index.ts";
import { CliError } from "./errors.ts";
import { dispatcherFor, type Outgoing, type Reply, send, unreachable } from "./http.ts";
import type { Operations } from "./operations.generated.ts";
import { failure, type Outcome, succeeded } from "./outcome.ts";

/** The account's list of sessions shows it. */
const USER_AGENT = `veranda command on ${hostname().replace(/[^ -~]/g, "?")}`;

const ErrorSchema = v.object({
  message: v.string(),
  extensions: v.optional(v.object({ code: v.optional(v.string()) })),
});
const BodySchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({ data: v.nullish(v.record(v.string(), v.unknown())), errors: v.optional(v.array(ErrorSchema)) }),
);

export type ResultOf<Text extends keyof Operations> = Operations[Text]["result"];

interface Access {
  token?: string;
  cookie?: string;
  /** What to do if the server does not know the token. */
  fix?: string;
}

/** Veranda's public API, as one caller. Whatever the server refuses becomes a CliError with the server's words. */
export class Api {
  readonly #origin: string;
  readonly #fix: string;
  readonly #headers: Record<string, string>;
  #lastCookies: string[] = [];

  constructor(url: string, { token, cookie, fix = 'Run "veranda login".' }: Access) {
    this.#fix = fix;
    this.#origin = new URL(url).origin;
    this.#headers = token ? { authorization: `Bearer ${token}` } : { origin: this.#origin, ...(cookie && { cookie }) };
    this.#headers["user-agent"] = USER_AGENT;
  }

  static async signIn(url: string, credentials: { email: string; password: string }): Promise<Api> {
    const visitor = new Api(url, {});
    await visitor.mutate("login", credentials);
    return new Api(url, { cookie: visitor.#lastCookies.map((line) => line.split(";")[0]).join("; ") });
  }

  /** An operation that `npm run typecheck` has checked. A mutation is sent once, or a lost answer could double it. */
  request<Text extends keyof Operations>(
    text: Text,
    variables: Operations[Text]["variables"],
  ): Promise<ResultOf<Text>> {
    return this.query(text, variables, /^\s*mutation/.test(text) ? 1 : undefined);
  }

  async query<Data>(query: string, variables?: object, attempts?: number): Promise<Data> {
    const body = JSON.stringify({ query, variables });
    const headers = { "content-type": "application/json" };
    const reply = await this.#send("/graphql", { method: "POST", headers, body: () => body, attempts });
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
    return succeeded(result);
  }

  /** The body at a path of the API, or at a signed URL, which gets no credentials. */
  async download(url: string): Promise<AsyncIterable<Uint8Array>> {
    const isOwn = url.startsWith("/");
    const address = new URL(url, this.#origin);
    const options = { headers: isOwn ? this.#headers : {}, dispatcher: dispatcherFor(address) };
    const reply = await request(address, options).catch((error) => Promise.reject(unreachable(address, error)));
    if (reply.statusCode === 200) return bodyOf(reply.body, address);
    throw this.#failure({ status: reply.statusCode, headers: reply.headers, text: await reply.body.text() });
  }

  /** For the functions of src/transfer. */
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
    if (status === 401) {
      const message = `${this.#origin} refused the token: it is mistyped, expired or revoked. ${this.#fix}`;
      return new CliError(message, { kind: "refused", code: "INVALID_TOKEN" });
    }
    if (status >= 500) {
      const message = `${this.#origin} answered ${status}. ${error?.message ?? "Try again later."}`;
      return new CliError(message, { kind: "unreachable" });
    }
    if (error) return failure(error.extensions?.code, error.message);
    const message = `${this.#origin} answered ${status}, but not as Veranda's API. Give the console's address.`;
    return new CliError(message, { kind: "unreachable" });
  }
}

async function* bodyOf(body: AsyncIterable<Uint8Array>, address: URL): AsyncIterable<Uint8Array> {
  try {
    yield* body;
  } catch (error) {
    throw unreachable(address, error);
  }
}
