import { expect, test } from "vitest";
import { BadSettings, type Env, readConfig } from "../../../core/config.ts";

test("a Worker on which nobody could sign in is not set up, and says why", () => {
  const env = {
    DATABASE_URL: "postgres://localhost/veranda",
    VERANDA_SIGNING_KEY: "s".repeat(32),
    VERANDA_ENCRYPTION_KEY: "e".repeat(32),
    VERANDA_CONSOLE_URL: "https://veranda.example.org",
    VERANDA_WEBAPPS_DOMAIN: "example.org",
  } as Env;
  expect(readConfig(env).signIn.passwords).toBe(true);
  const withoutPasswords = () => readConfig({ ...env, VERANDA_PASSWORDS: "false" });
  expect(withoutPasswords).toThrow(BadSettings);
  expect(withoutPasswords).toThrow("VERANDA_PASSWORDS is false and VERANDA_OIDC_ISSUER is not set");
});
