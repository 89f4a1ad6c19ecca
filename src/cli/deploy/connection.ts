import { CliError } from "../errors.ts";
import { isLoopback } from "../http.ts";
import type { LocalConnection } from "../local-connection.ts";

const LOCAL_CONSOLE_HOSTS = ["veranda.localhost", "localhost", "127.0.0.1"];

/** Where to deploy, and as whom. The local stack's token goes to the local stack alone. */
export function chooseConnection(env: NodeJS.ProcessEnv, local?: LocalConnection): { url: string; token: string } {
  const given = env.VERANDA_URL || local?.url;
  if (!given) throw usage('There is no local stack yet. Run "npm start", or set VERANDA_URL and VERANDA_TOKEN.');
  const url = URL.parse(given);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw usage("VERANDA_URL is not a plain web address. Set it to the console's, such as https://veranda.example.org");
  }
  if (url.protocol === "http:" && !isLoopback(url)) {
    throw usage(`The token would travel to ${url.host} unencrypted. Start VERANDA_URL with https://`);
  }

  const token = env.VERANDA_TOKEN?.trim() || (local && isSameStack(url, new URL(local.url)) ? local.token : undefined);
  if (!token) throw usage(`There is no token for ${url.origin}. Set VERANDA_TOKEN to a workspace token from there.`);
  if (!/^[!-~]+$/.test(token)) throw usage("VERANDA_TOKEN holds a space or another stray character. Copy it again.");
  return { url: url.origin, token };
}

function isSameStack(url: URL, local: URL): boolean {
  return url.protocol === local.protocol && url.port === local.port && LOCAL_CONSOLE_HOSTS.includes(url.hostname);
}

function usage(message: string): CliError {
  return new CliError(message, { kind: "usage" });
}
