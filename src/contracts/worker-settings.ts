// The API Worker reads these settings, and `npm run deploy` checks them first.
import * as v from "valibot";
import { ASSISTANT_SETTINGS, type AssistantEnv, readAssistantSettings } from "./assistant-settings.ts";
import { splitKeys } from "./keyring.ts";
import { LIMITS } from "./limits.ts";
import { readSignInSettings, SIGN_IN_SETTINGS, type SignInEnv } from "./sign-in-settings.ts";
import { parseSize, SIZE_RULE } from "./sizes.ts";

const text = (rule: string, pattern: RegExp) => v.pipe(v.string(rule), v.regex(pattern, rule));
const count = (fallback: number) =>
  v.pipe(v.optional(text("must be a whole number above 0", /^[1-9]\d*$/), String(fallback)), v.transform(Number));
const otherKeys = v.pipe(
  v.optional(v.string("must be text"), ""),
  v.transform(splitKeys),
  v.everyItem((key) => key.length >= 32, 'must be "none", or keys of at least 32 characters with spaces between'),
);

export const WorkerSettings = v.object(
  {
    DATABASE_URL: text("must be a postgres:// URL", /^postgres(ql)?:\/\//),
    VERANDA_APPS_DATABASE_URL: v.optional(
      text("must be a postgres:// URL with a database's name", /^postgres(ql)?:\/\/[^/]+\/[^?]/),
    ),
    VERANDA_SIGNING_KEY: text("must hold at least 32 characters", /^.{32,}$/s),
    VERANDA_ENCRYPTION_KEY: text("must hold at least 32 characters", /^.{32,}$/s),
    VERANDA_OTHER_SIGNING_KEYS: otherKeys,
    VERANDA_OTHER_ENCRYPTION_KEYS: otherKeys,
    VERANDA_CONSOLE_URL: text("must look like https://veranda.example.org", /^https?:\/\/[\w.-]+(:\d+)?\/?$/),
    VERANDA_WEBAPPS_DOMAIN: text("must look like example.org", /^[\w.-]+(:\d+)?$/),
    VERANDA_DATABASE_ENDPOINT: v.optional(text("must be an http or https URL", /^https?:\/\//)),
    VERANDA_DNS_RESOLVER_URL: v.optional(
      text("must be an http or https URL", /^https?:\/\//),
      "https://cloudflare-dns.com/dns-query",
    ),
    VERANDA_PLAYGROUND: v.optional(text("must be true or false", /^(true|false)$/i), "true"),
    VERANDA_WEBAPP_REQUESTS_PER_MINUTE: count(LIMITS.webappRequestsPerMinute),
    VERANDA_SOCKETS_PER_WORKSPACE: count(LIMITS.socketsPerWorkspace),
    VERANDA_PING_SECONDS: count(LIMITS.pingSeconds),
    VERANDA_NODE_LOST_SECONDS: count(LIMITS.nodeLostSeconds),
    VERANDA_PROXY_SECONDS: count(LIMITS.proxySeconds),
    VERANDA_STORAGE_QUOTA: v.optional(
      v.pipe(v.string(`must be ${SIZE_RULE}`), v.transform(parseSize), v.number(`must be ${SIZE_RULE}`)),
    ),
    VERANDA_EVENT_RETENTION_DAYS: v.pipe(count(LIMITS.eventRetentionDays), v.maxValue(36_500, "must be at most 36500")),
  },
  "is not set",
);

export const SETTING_NAMES: string[] = [
  ...Object.keys(WorkerSettings.entries),
  ...SIGN_IN_SETTINGS,
  ...ASSISTANT_SETTINGS,
];

/** Sentences that name settings, and hold none of their values. */
export function settingProblems<Env extends object>(env: Env & SignInEnv & AssistantEnv): string[] {
  const { issues = [] } = v.safeParse(WorkerSettings, env);
  return [
    ...issues.map((issue) => `${v.getDotPath(issue)} ${issue.message}.`),
    ...readSignInSettings(env).problems,
    ...readAssistantSettings(env).problems,
  ];
}
