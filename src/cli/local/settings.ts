import * as v from "valibot";
import { ASSISTANT_SETTINGS, readAssistantSettings } from "../../contracts/assistant-settings.ts";
import { passwordProblem } from "../../contracts/passwords.ts";
import { readSignInSettings, SIGN_IN_SETTINGS } from "../../contracts/sign-in-settings.ts";
import { parseSize, SIZE_RULE } from "../../contracts/sizes.ts";
import { dataFolder } from "../data-folder.ts";
import { CliError } from "../errors.ts";
import type { SignIn } from "./admin.ts";

export const DEFAULT_PORT = 8787;

export interface Settings {
  port: number;
  dataDir: string;
  admin: Partial<SignIn>;
  /** Passed to the API Worker. */
  vars: Record<string, string>;
  usesDocker: boolean;
  /** The agent checks its own settings, and forwards some variables to apps. */
  agentEnv: NodeJS.ProcessEnv;
}

const isWhole = (text: string, max: number) => /^[1-9]\d*$/.test(text) && Number(text) <= max;

const RULES: Record<string, [accepts: (text: string) => boolean, fix: string]> = {
  PORT: [(text) => isWhole(text, 65535), `a whole number from 1 to 65535, such as ${DEFAULT_PORT}`],
  VERANDA_ADMIN_EMAIL: [
    (text) => v.is(v.pipe(v.string(), v.rfcEmail(), v.maxLength(254)), text),
    "an address such as admin@example.org",
  ],
  APPSERVER_DOCKER_ENABLED: [(text) => /^(true|false)$/i.test(text), "true or false"],
  VERANDA_DNS_RESOLVER_URL: [(text) => /^https?:\/\//.test(text), "an address such as https://dns.google/resolve"],
  VERANDA_PLAYGROUND: [(text) => /^(true|false)$/i.test(text), "true or false"],
  VERANDA_WEBAPP_REQUESTS_PER_MINUTE: [(text) => isWhole(text, 1e9), "a whole number from 1 to 1000000000"],
  VERANDA_SOCKETS_PER_WORKSPACE: [(text) => isWhole(text, 32_768), "a whole number from 1 to 32768"],
  VERANDA_NODE_LOST_SECONDS: [(text) => isWhole(text, 3600), "a whole number from 1 to 3600"],
  VERANDA_STORAGE_QUOTA: [(text) => parseSize(text) !== undefined, SIZE_RULE],
  VERANDA_EVENT_RETENTION_DAYS: [(text) => isWhole(text, 36_500), "a whole number from 1 to 36500"],
  VERANDA_PING_SECONDS: [(text) => isWhole(text, 3600), "a whole number from 1 to 3600"],
};

/** An empty variable counts as unset. */
export function readSettings(env: NodeJS.ProcessEnv): Settings {
  for (const [name, [accepts, fix]] of Object.entries(RULES)) {
    const text = env[name];
    if (text && !accepts(text))
      throw new CliError(`${name} is ${JSON.stringify(text)}. Set it to ${fix}.`, { kind: "usage" });
  }
  const password = env.VERANDA_ADMIN_PASSWORD || undefined;
  const problem = password && passwordProblem(password);
  if (problem) {
    throw new CliError(`VERANDA_ADMIN_PASSWORD cannot be used. ${problem} Unset it for a random one.`, {
      kind: "usage",
    });
  }
  const problems = [...readSignInSettings(env).problems, ...readAssistantSettings(env).problems];
  if (problems.length > 0) throw new CliError(problems.join(" "), { kind: "usage" });
  const passed = [
    ...SIGN_IN_SETTINGS,
    ...ASSISTANT_SETTINGS,
    "VERANDA_DNS_RESOLVER_URL",
    "VERANDA_PLAYGROUND",
    "VERANDA_WEBAPP_REQUESTS_PER_MINUTE",
    "VERANDA_SOCKETS_PER_WORKSPACE",
    "VERANDA_PING_SECONDS",
    "VERANDA_NODE_LOST_SECONDS",
    "VERANDA_STORAGE_QUOTA",
    "VERANDA_EVENT_RETENTION_DAYS",
  ];
  const usesDocker = env.APPSERVER_DOCKER_ENABLED?.toLowerCase() === "true";
  return {
    usesDocker,
    agentEnv: { ...env, APPSERVER_DOCKER_ENABLED: String(usesDocker) },
    port: Number(env.PORT || DEFAULT_PORT),
    dataDir: dataFolder(env),
    admin: { email: env.VERANDA_ADMIN_EMAIL || undefined, password },
    vars: Object.fromEntries(passed.flatMap((name) => (env[name] ? [[name, env[name]]] : []))),
  };
}
