import { expect, test } from "vitest";
import { chooseConnection } from "./connection.ts";

const local = { url: "http://veranda.localhost:9000", token: "local" };

test.each([
  [{}, local.url, "local"],
  [{ VERANDA_TOKEN: " mine\n" }, local.url, "mine"],
  [{ VERANDA_URL: "http://localhost:9000/" }, "http://localhost:9000", "local"],
  [{ VERANDA_URL: "http://127.0.0.1:9000/graphql" }, "http://127.0.0.1:9000", "local"],
  [{ VERANDA_URL: "https://veranda.example.org/", VERANDA_TOKEN: "mine" }, "https://veranda.example.org", "mine"],
])("%j goes to %s with the token %s", (env, url, token) => {
  expect(chooseConnection(env, local)).toEqual({ url, token });
});

test.each([
  "https://veranda.example.org",
  "https://veranda.localhost:9000",
  "https://veranda.localhost.example.org:9000",
  "http://veranda.localhost:9001",
  "http://app.veranda.localhost:9000",
])("keeps the local token from %s", (url) => {
  expect(() => chooseConnection({ VERANDA_URL: url }, local)).toThrow(/no token .* Set VERANDA_TOKEN/);
});

test.each([
  [{}, /npm start/],
  [{ VERANDA_URL: "veranda.example.org" }, /not a plain web address/],
  [{ VERANDA_URL: "localhost:9000" }, /not a plain web address/],
  [{ VERANDA_URL: "https://user:secret@veranda.example.org" }, /^(?!.*secret).*not a plain web address/],
  [{ VERANDA_URL: "http://veranda.example.org", VERANDA_TOKEN: "mine" }, /unencrypted/],
  [{ VERANDA_URL: local.url, VERANDA_TOKEN: "Bearer mine" }, /stray character/],
])("refuses %j", (env, message) => {
  expect(() => chooseConnection(env, undefined)).toThrow(message);
});
