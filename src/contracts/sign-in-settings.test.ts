import { expect, test } from "vitest";
import { readSignInSettings, type SignInEnv } from "./sign-in-settings.ts";

const PROVIDER = {
  VERANDA_OIDC_ISSUER: "https://id.example.org/realms/staff",
  VERANDA_OIDC_CLIENT_ID: "veranda",
  VERANDA_OIDC_CLIENT_SECRET: "hush",
};
const issuer = (url: string) => ({ ...PROVIDER, VERANDA_OIDC_ISSUER: url });
const deployed = (url: string) => ({ ...issuer(url), VERANDA_CONSOLE_URL: "https://veranda.example.org" });

test("settings are read as people paste them, and an empty one is unset", () => {
  const pasted = { VERANDA_OIDC_CLIENT_SECRET: "hush\n", VERANDA_OIDC_DOMAINS: "Example.org, example.com," };
  expect(readSignInSettings({ ...PROVIDER, ...pasted, VERANDA_PASSWORDS: "False" })).toMatchObject({
    problems: [],
    signIn: { passwords: false, provider: { clientSecret: "hush", domains: ["example.org", "example.com"] } },
  });
  expect(readSignInSettings({ VERANDA_OIDC_ISSUER: "" })).toEqual({ problems: [], signIn: { passwords: true } });
});

test("on the local stack, the provider may have any address", () => {
  for (const url of ["http://127.0.0.1:9000", "https://192.0.2.1"]) {
    const env = { ...issuer(url), VERANDA_CONSOLE_URL: "http://veranda.localhost:8787" };
    expect(readSignInSettings(env).problems).toEqual([]);
  }
});

test.each<[SignInEnv, string]>([
  [{ VERANDA_PASSWORDS: "false" }, "VERANDA_PASSWORDS is false and VERANDA_OIDC_ISSUER is not set"],
  [{ VERANDA_PASSWORDS: "off" }, "VERANDA_PASSWORDS must be true or false"],
  [{ VERANDA_OIDC_DOMAINS: "example.org" }, "VERANDA_OIDC_ISSUER is not set, though VERANDA_OIDC_DOMAINS is"],
  [{ ...PROVIDER, VERANDA_OIDC_CLIENT_SECRET: "" }, "VERANDA_OIDC_CLIENT_SECRET is not set"],
  [{ ...PROVIDER, VERANDA_OIDC_DOMAINS: "*.example.org" }, "whole domains"],
  [{ ...PROVIDER, VERANDA_OIDC_CLIENT_AUTH: "none" }, "client_secret_basic"],
  [issuer("http://id.example.org"), "https URL"],
  [issuer("http://localhost.example.org"), "https URL"],
  [issuer("https://id.example.org/.well-known/openid-configuration"), "without /.well-known/"],
  [issuer("https://login.microsoftonline.com/common/v2.0"), "one tenant"],
  [deployed("https://192.0.2.1/realms/staff"), "VERANDA_OIDC_ISSUER cannot be used. Cloudflare lets no Worker"],
  [deployed("https://veranda.example.org/realms/staff"), "own address"],
  [deployed("http://localhost:9000"), "no machine of yours"],
])("%j is refused: %s", (env, problem) => {
  const said = readSignInSettings(env).problems.join(" ");
  expect(said).toContain(problem);
  expect(said).not.toContain("hush");
});
