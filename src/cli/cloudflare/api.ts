import { setTimeout as sleep } from "node:timers/promises";
import { request } from "undici";
import { CliError } from "../errors.ts";
import { dispatcherFor, unreachable } from "../http.ts";
import { runWrangler } from "./wrangler.ts";

const ATTEMPTS = 3;
const FIRST_PAUSE_MS = 250;
const TIMEOUT_MS = 30_000;
const SIGN_IN = 'Run "npx wrangler login", or set CLOUDFLARE_API_TOKEN.';

type Method = "GET" | "POST" | "PATCH";

/** A token, or the older pair of a key and an address. */
type Login = Partial<Record<"token" | "key" | "email", string>>;

interface Envelope<Result> {
  success?: boolean;
  result: Result;
  errors?: { code: number; message: string }[];
}

/** Cloudflare's API, at the address and with the credentials that wrangler uses. */
export class CloudflareApi {
  readonly #base: string;
  readonly #login: Login;

  constructor(env: NodeJS.ProcessEnv, login: Login) {
    this.#base = env.CLOUDFLARE_API_BASE_URL || "https://api.cloudflare.com/client/v4";
    this.#login = login;
  }

  static async open(env: NodeJS.ProcessEnv): Promise<CloudflareApi> {
    const token = env.CLOUDFLARE_API_TOKEN?.trim();
    return new CloudflareApi(env, token ? { token } : await loginOf(env));
  }

  /** Makes wrangler act as the same user, in whichever folder it runs. */
  get wranglerEnv(): NodeJS.ProcessEnv {
    const { token, key, email } = this.#login;
    return { CLOUDFLARE_API_TOKEN: token, CLOUDFLARE_API_KEY: key, CLOUDFLARE_EMAIL: email };
  }

  /** Undefined if there is no such thing. */
  async find<Result>(path: string): Promise<Result | undefined> {
    const { status, reply } = await this.#send<Result>("GET", path);
    return status === 404 ? undefined : resultOf(`GET ${path}`, status, reply);
  }

  async call<Result>(method: Method, path: string, input?: object): Promise<Result> {
    const { status, reply } = await this.#send<Result>(method, path, input);
    return resultOf(`${method} ${path}`, status, reply);
  }

  async #send<Result>(method: Method, path: string, input?: object) {
    const url = new URL(this.#base + path);
    const type = method === "PATCH" ? "application/merge-patch+json" : "application/json";
    const { token, key, email } = this.#login;
    const credentials = token ? { authorization: `Bearer ${token}` } : { "x-auth-key": key, "x-auth-email": email };
    const headers = { ...credentials, ...(input && { "content-type": type }) };
    // A repeated POST would fail on what the first one made.
    const attempts = method === "POST" ? 1 : ATTEMPTS;
    for (let attempt = 1; ; attempt++) {
      try {
        const signal = AbortSignal.timeout(TIMEOUT_MS);
        const options = {
          method,
          headers,
          body: input && JSON.stringify(input),
          dispatcher: dispatcherFor(url),
          signal,
        };
        const { statusCode: status, body } = await request(url, options);
        const reply = (await body.json().catch(() => null)) as Envelope<Result> | null;
        if (attempt === attempts || (status < 500 && status !== 429)) return { status, reply };
      } catch (error) {
        if (attempt === attempts) throw unreachable(url, error);
      }
      await sleep(FIRST_PAUSE_MS * 2 ** (attempt - 1));
    }
  }
}

async function loginOf(env: NodeJS.ProcessEnv): Promise<Login> {
  const failure = `You are not signed in to Cloudflare. ${SIGN_IN}`;
  const printed = await runWrangler(["auth", "token", "--json"], { env, failure });
  // A notice, as of a proxy, may come first. A parser's error would quote the token.
  const field = (name: string) => new RegExp(`"${name}": "([^"]+)"`).exec(printed)?.[1];
  return { token: field("token"), key: field("key"), email: field("email") };
}

function resultOf<Result>(call: string, status: number, reply: Envelope<Result> | null): Result {
  if (status < 300 && reply?.success) return reply.result;
  const reason = reply?.errors?.map(({ code, message }) => `${message} (${code})`).join("; ") || `status ${status}`;
  const isRefused = status === 401 || status === 403;
  const fix = status < 429 ? "Check your sign-in, and the plan and permissions in docs/deploying.md." : "Try later.";
  throw new CliError(`Cloudflare refused ${call}: ${reason}. ${fix}`, { kind: isRefused ? "refused" : "failed" });
}
