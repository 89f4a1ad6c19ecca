import { CliError, usageError } from "../errors.ts";
import type { LocalConnection } from "../local-connection.ts";
import { isLoopback } from "../loopback.ts";
import { startCommand } from "../project.ts";

/** Stands for the local stack, whose port may change between starts. */
export const LOCAL_SERVER = "local";
const NO_LOCAL_STACK = `There is no local stack yet. Run "${startCommand()}"`;
const LOCAL_CONSOLE_HOSTS = ["veranda.localhost", "localhost", "127.0.0.1"];

/** Everything that may name the server. */
export interface Sources {
  flag?: string;
  env: NodeJS.ProcessEnv;
  /** From a veranda.json, which may be a stranger's. */
  remembered?: string;
  local?: LocalConnection;
  latestLogin?: string;
}

export interface Credential {
  token: string;
  source: "VERANDA_TOKEN" | "login" | "local stack";
}

/** One spelling for each server. */
export function originOf(given: string, source: string, local?: LocalConnection): string {
  const text = given.trim() === LOCAL_SERVER ? local?.url : given.trim();
  if (text === undefined) throw usageError(`${NO_LOCAL_STACK}, or name another server with --server.`);
  const bare = text.includes("://") ? null : URL.parse(`http://${text}`);
  const url = bare && !isLoopback(bare) ? URL.parse(`https://${text}`) : (bare ?? URL.parse(text));
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw usageError(`${source} is not a plain web address. Give the console's, such as https://veranda.example.org`);
  }
  if (url.protocol === "http:" && !isLoopback(url)) {
    throw usageError(`A token would travel to ${url.host} unencrypted. Start ${source} with https://`);
  }
  const stack = local && new URL(local.url);
  const isStack = url.protocol === stack?.protocol && url.port === stack.port;
  return isStack && LOCAL_CONSOLE_HOSTS.includes(url.hostname) ? stack.origin : url.origin;
}

export function chooseServer({ flag, env, remembered, local, latestLogin }: Sources): string {
  const candidates = {
    "the server's address": flag,
    VERANDA_URL: env.VERANDA_URL,
    '"server" in veranda.json': remembered,
    "the local stack's address": local?.url,
    "the latest login's address": latestLogin,
  };
  for (const [source, given] of Object.entries(candidates)) if (given) return originOf(given, source, local);
  throw usageError(`${NO_LOCAL_STACK}, or "veranda login URL", or set VERANDA_URL and VERANDA_TOKEN.`);
}

/** What to try on `server`, best first. A token goes only to the server that it was given for. */
export function chooseCredentials(server: string, { flag, env, local }: Sources, login?: string): Credential[] {
  const given = env.VERANDA_TOKEN?.trim();
  const givenFor = env.VERANDA_URL || flag || local?.url;
  if (given && givenFor && originOf(givenFor, "VERANDA_URL", local) === server) {
    if (!/^[!-~]+$/.test(given))
      throw usageError("VERANDA_TOKEN holds a space or another stray character. Copy it again.");
    return [{ token: given, source: "VERANDA_TOKEN" }];
  }
  if (given && !env.VERANDA_URL) {
    throw usageError(
      `VERANDA_TOKEN is set, but VERANDA_URL is not. If the token is for ${server}, set VERANDA_URL to that.`,
    );
  }
  const credentials: Credential[] = login ? [{ token: login, source: "login" }] : [];
  if (local?.token && new URL(local.url).origin === server)
    credentials.push({ token: local.token, source: "local stack" });
  if (credentials.length > 0) return credentials;
  const fix = `Run "veranda login ${server}", or set VERANDA_URL and VERANDA_TOKEN.`;
  throw new CliError(`You are not logged in to ${server}. ${fix}`, { kind: "refused" });
}
