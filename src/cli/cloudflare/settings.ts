import { keySecrets } from "../../contracts/keyring.ts";
import { SETTING_NAMES, settingProblems } from "../../contracts/worker-settings.ts";
import { usageError } from "../errors.ts";
import type { Target } from "./target.ts";
import type { FullRecord } from "./wishes.ts";

/** Cloudflare's limit for a variable or a secret. */
const MAX_BYTES = 5000;

const OWN_WAYS: [RegExp, string][] = [
  [/^VERANDA_CONSOLE_URL$/, "--console-domain"],
  [/^VERANDA_WEBAPPS_DOMAIN$/, "--webapps-domain"],
  [/^DATABASE_URL$/, "--database-url"],
  [/^VERANDA_APPS_DATABASE_URL$/, "--apps-database"],
  [/^VERANDA_(OTHER_)?(SIGNING|ENCRYPTION)_KEYS?$/, '"veranda keys"'],
];

const isSecret = (name: string) => /_(SECRET|TOKEN|PASSWORD|KEY)$/.test(name);

export interface SettingChanges {
  vars: Record<string, string>;
  secrets: Record<string, string>;
  unset: string[];
}

/** Refuses a name that `option` cannot change. What is not shaped like a name may be a secret, and is not repeated. */
export function checkSettingName(name: string, option: "--set" | "--secret" | "--unset"): void {
  if (!/^[A-Z][A-Z\d_]*$/.test(name)) {
    const shape = option === "--set" ? "NAME=value" : "only a setting's name";
    throw usageError(`${option} takes ${shape}. docs/settings.md lists the names.`);
  }
  const way = OWN_WAYS.find(([pattern]) => pattern.test(name))?.[1];
  if (way) throw usageError(`${name} is changed with ${way}, not with ${option}.`);
  // A later release's setting can still be removed.
  if (option === "--unset") return;
  if (!SETTING_NAMES.includes(name)) throw usageError(`There is no setting ${name}. docs/settings.md lists them.`);
  if (isSecret(name) && option === "--set") {
    throw usageError(`${name} is a secret. Use --secret ${name}, which asks for it or reads the environment.`);
  }
  if (!isSecret(name) && option === "--secret") throw usageError(`${name} is no secret. Use --set ${name}=<value>.`);
}

export function changeSettings(target: Target, changes: SettingChanges): Target {
  const merge = (kind: "vars" | "secrets") =>
    Object.fromEntries(
      Object.entries({ ...target[kind], ...changes[kind] }).filter(([name]) => !changes.unset.includes(name)),
    );
  for (const [name, value] of Object.entries({ ...changes.vars, ...changes.secrets })) {
    if (changes.unset.includes(name)) throw usageError(`${name} is both set and unset. Choose one.`);
    if (value === "") throw usageError(`${name} is empty. To remove it, use --unset ${name}.`);
    if (Buffer.byteLength(value) > MAX_BYTES) throw usageError(`${name} is over Cloudflare's ${MAX_BYTES} bytes.`);
  }
  return { ...target, vars: merge("vars"), secrets: merge("secrets") };
}

/** By the Worker's own rules, which it would otherwise answer every request with. */
export function checkSettings({ cloudflare, keys, ...record }: FullRecord): void {
  const problems = settingProblems({
    ...cloudflare.vars,
    ...cloudflare.secrets,
    ...keySecrets(keys),
    DATABASE_URL: record.databaseUrl,
    VERANDA_APPS_DATABASE_URL: record.appsDatabaseUrl,
    VERANDA_CONSOLE_URL: record.consoleUrl,
    VERANDA_WEBAPPS_DOMAIN: record.webappsDomain,
  });
  if (problems.length > 0) throw usageError(problems.join(" "));
}
