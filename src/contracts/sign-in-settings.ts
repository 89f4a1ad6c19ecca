// How people sign in. The Worker reads these settings, and the commands that start or deploy it check them first.
import { isSafeForSecrets, whyUnfetchable } from "./reachable.ts";

export const SIGN_IN_SETTINGS = [
  "VERANDA_OIDC_ISSUER",
  "VERANDA_OIDC_CLIENT_ID",
  "VERANDA_OIDC_CLIENT_SECRET",
  "VERANDA_OIDC_CLIENT_AUTH",
  "VERANDA_OIDC_DOMAINS",
  "VERANDA_OIDC_NAME",
  "VERANDA_OIDC_TRUST_EMAIL",
  "VERANDA_PASSWORDS",
] as const;

type Name = (typeof SIGN_IN_SETTINGS)[number];
export type SignInEnv = { [Setting in Name | "VERANDA_CONSOLE_URL"]?: string | undefined };

/** The redirect URI to register with the provider is this path on the console's host. */
export const SSO_CALLBACK_PATH = "/api/auth/sso/callback";

export interface Provider {
  issuer: string;
  clientId: string;
  clientSecret: string;
  /** Without it, the provider's metadata decides. */
  clientAuth: string | undefined;
  /** Whose addresses get an account without an invitation. In lower case. */
  domains: string[];
  name: string;
  /** Whether an address counts as verified when the provider does not say. */
  trustsEmail: boolean;
}

export interface SignInSettings {
  passwords: boolean;
  provider: Provider | undefined;
}

const REQUIRED: Name[] = ["VERANDA_OIDC_ISSUER", "VERANDA_OIDC_CLIENT_ID", "VERANDA_OIDC_CLIENT_SECRET"];

const listOf = (text: string) => text.toLowerCase().match(/[^\s,]+/g) ?? [];
const isBoolean = (text: string) => /^(true|false)$/i.test(text);

function isIssuer(text: string): boolean {
  const url = URL.parse(text);
  if (!url || url.search || url.hash || url.username || url.pathname.includes("/.well-known/")) return false;
  return isSafeForSecrets(url);
}

const RULES: [Name, accepts: (text: string) => boolean, rule: string][] = [
  ["VERANDA_OIDC_ISSUER", isIssuer, "must be an https URL such as https://accounts.google.com, without /.well-known/"],
  [
    "VERANDA_OIDC_ISSUER",
    (text) => !/^https:\/\/login\.microsoftonline\.com\/(common|organizations|consumers)\b/i.test(text),
    "must name one tenant: https://login.microsoftonline.com/TENANT_ID/v2.0",
  ],
  [
    "VERANDA_OIDC_CLIENT_AUTH",
    (text) => /^client_secret_(basic|post)$/.test(text),
    "must be client_secret_basic or client_secret_post",
  ],
  [
    "VERANDA_OIDC_DOMAINS",
    (text) => listOf(text).every((domain) => /^[a-z\d-]+(\.[a-z\d-]+)+$/.test(domain)),
    "must list whole domains, such as example.org,example.com",
  ],
  ["VERANDA_OIDC_NAME", (text) => text.length <= 40, "must hold at most 40 characters"],
  ["VERANDA_OIDC_TRUST_EMAIL", isBoolean, "must be true or false"],
  ["VERANDA_PASSWORDS", isBoolean, "must be true or false"],
];

/** An empty setting counts as unset. A problem is a sentence that names settings, and holds none of their values. */
export function readSignInSettings(env: SignInEnv): { signIn: SignInSettings; problems: string[] } {
  const read = (name: Name) => String(env[name] ?? "").trim();
  const problems = RULES.filter(([name, accepts]) => read(name) && !accepts(read(name))).map(
    ([name, , rule]) => `${name} ${rule}.`,
  );
  const passwords = read("VERANDA_PASSWORDS").toLowerCase() !== "false";
  const given = SIGN_IN_SETTINGS.find((name) => name.startsWith("VERANDA_OIDC_") && read(name));
  if (!given) {
    if (!passwords)
      problems.push("VERANDA_PASSWORDS is false and VERANDA_OIDC_ISSUER is not set, so nobody can sign in.");
    return { signIn: { passwords, provider: undefined }, problems };
  }
  problems.push(...REQUIRED.filter((name) => !read(name)).map((name) => `${name} is not set, though ${given} is.`));
  const [own, issuer] = [URL.parse(env.VERANDA_CONSOLE_URL ?? ""), URL.parse(read("VERANDA_OIDC_ISSUER"))];
  const unfetchable = own && issuer && whyUnfetchable(own, issuer);
  if (unfetchable) problems.push(`VERANDA_OIDC_ISSUER cannot be used. ${unfetchable}`);
  const provider = {
    issuer: read("VERANDA_OIDC_ISSUER"),
    clientId: read("VERANDA_OIDC_CLIENT_ID"),
    clientSecret: read("VERANDA_OIDC_CLIENT_SECRET"),
    clientAuth: read("VERANDA_OIDC_CLIENT_AUTH") || undefined,
    domains: listOf(read("VERANDA_OIDC_DOMAINS")),
    name: read("VERANDA_OIDC_NAME") || "single sign-on",
    trustsEmail: read("VERANDA_OIDC_TRUST_EMAIL").toLowerCase() === "true",
  };
  return { signIn: { passwords, provider }, problems };
}
