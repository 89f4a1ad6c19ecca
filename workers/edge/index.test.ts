import { expect, test } from "vitest";
import edge from "./index.ts";

// The local stack has no HTTPS, so this calls the Worker with a deployment's settings.
const env = {
  VERANDA_CONSOLE_URL: "https://veranda.example.org",
  VERANDA_WEBAPPS_DOMAIN: "example.org",
  BUCKET: {},
  API: { findSite: async () => null },
};
const visit = (url: string) => edge.fetch(new Request(url), env, { waitUntil() {} });

test.each(["map.example.org/a%20b?x=1", "map.example.org/graphql/", "storage.example.org/file"])(
  "http://%s moves to HTTPS",
  async (address) => {
    const response = await visit(`http://${address}`);
    expect([response.status, response.headers.get("location")]).toEqual([308, `https://${address}`]);
  },
);

test("a request over HTTPS is answered where it is", async () => {
  expect((await visit("https://map.example.org/")).status).toBe(404);
});

test("the browser client is served without a session, and revalidated by its ETag", async () => {
  const get = (init = {}) =>
    edge.fetch(new Request("https://map.example.org/_veranda/client.js", init), env, { waitUntil() {} });
  const response = await get();
  expect(response.headers.get("content-type")).toBe("text/javascript; charset=utf-8");
  expect(await response.text()).toMatch(/export ?\{.*as subscribe/);
  const again = await get({ headers: { "if-none-match": `W/${response.headers.get("etag")}` } });
  expect([again.status, await again.text()]).toEqual([304, ""]);
  expect(await (await get({ method: "HEAD" })).text()).toBe("");
});
