import { expect, test } from "vitest";
import { chooseCredentials, chooseServer } from "./choose.ts";

const local = { url: "http://veranda.localhost:9000", token: "local" };
const [A, B] = ["https://a.example.org", "https://b.example.org"];

function choose(given) {
  const sources = { env: {}, local, ...given };
  const server = chooseServer(sources);
  return [server, ...chooseCredentials(server, sources, given.logins?.[server]).map(({ token }) => token)];
}

test.each([
  [{}, [local.url, "local"]],
  [{ env: { VERANDA_TOKEN: " mine\n" } }, [local.url, "mine"]],
  [{ env: { VERANDA_URL: "localhost:9000" } }, [local.url, "local"]],
  [{ env: { VERANDA_URL: "http://127.0.0.1:9000/graphql" } }, [local.url, "local"]],
  [{ env: { VERANDA_URL: `${A}/`, VERANDA_TOKEN: "mine" }, remembered: B, logins: { [A]: "a" } }, [A, "mine"]],
  [{ env: { VERANDA_URL: A, VERANDA_TOKEN: "mine" }, flag: B, logins: { [B]: "b" } }, [B, "b"]],
  [{ env: { VERANDA_TOKEN: "mine" }, flag: "A.example.org" }, [A, "mine"]],
  [{ remembered: "local", latestLogin: A }, [local.url, "local"]],
  [{ remembered: B, logins: { [A]: "a", [B]: "b" } }, [B, "b"]],
  [{ latestLogin: A, logins: { [A]: "a", [local.url]: "login" } }, [local.url, "login", "local"]],
  [{ latestLogin: A, logins: { [A]: "a" }, local: undefined }, [A, "a"]],
])("%j goes to %j", (sources, expected) => {
  expect(choose(sources)).toEqual(expected);
});

test.each([
  "https://veranda.example.org",
  "https://veranda.localhost:9000",
  "https://veranda.localhost.example.org:9000",
  "http://veranda.localhost:9001",
  "http://app.veranda.localhost:9000",
])("keeps every token from %s", (url) => {
  expect(() => choose({ env: { VERANDA_URL: url }, logins: { [A]: "a" } })).toThrow(/not logged in/);
  expect(() => choose({ remembered: url, logins: { [A]: "a" } })).toThrow(/not logged in/);
  expect(() => choose({ remembered: url, env: { VERANDA_TOKEN: "mine" } })).toThrow(/VERANDA_URL is not/);
});

test.each([
  [{}, /npm start/],
  [{ VERANDA_URL: "ftp://veranda.example.org" }, /not a plain web address/],
  [{ VERANDA_URL: "https://user:secret@veranda.example.org" }, /^(?!.*secret).*not a plain web address/],
  [{ VERANDA_URL: "http://veranda.example.org", VERANDA_TOKEN: "mine" }, /unencrypted/],
  [{ VERANDA_URL: local.url, VERANDA_TOKEN: "Bearer mine" }, /stray character/],
])("refuses %j", (env, message) => {
  expect(() => choose({ env, local: undefined })).toThrow(message);
});
