import { expect, test, vi } from "vitest";
import { app } from "./app.ts";

// Under Vitest, Yoga and the schema would load two copies of `graphql`. No request here gets that far.
vi.mock("../../src/graphql/http.ts", () => ({}));

// The local stack has no HTTPS, so this calls the routes with a deployment's settings.
const env = {
  DATABASE_URL: "postgres://user:password@127.0.0.1/unused",
  VERANDA_SIGNING_KEY: "k".repeat(32),
  VERANDA_CONSOLE_URL: "https://veranda.example.org",
  VERANDA_WEBAPPS_DOMAIN: "example.org",
  ASSETS: { fetch: async () => new Response("page") },
};
const visit = (url: string, method = "GET") => app.fetch(new Request(url, { method }), env, { waitUntil() {} });

test.each([
  ["GET", "veranda.example.org/login?next=%2Faccount"],
  ["POST", "veranda.example.org/graphql"],
])("%s http://%s moves to HTTPS", async (method, address) => {
  const response = await visit(`http://${address}`, method);
  expect([response.status, response.headers.get("location")]).toEqual([308, `https://${address}`]);
});

test("a request over HTTPS is answered where it is", async () => {
  expect(await (await visit("https://veranda.example.org/login")).text()).toBe("page");
});
