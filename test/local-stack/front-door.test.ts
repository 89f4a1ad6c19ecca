import { expect, test } from "vitest";
import { consoleUrl, createWorkspace, publish, request } from "../support/index.ts";

const at = (host: string, path: string) => `http://${host}:${new URL(consoleUrl()).port}${path}`;

test.each(["veranda.localhost", "localhost", "127.0.0.1"])("%s reaches the API", async (host) => {
  const response = await request(at(host, "/graphql"), {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ query: "{ __typename }" }),
  });
  expect(await response.json()).toEqual({ data: { __typename: "Query" } });
});

test("Miniflare's debugging paths and headers mean nothing on the stack's port", async () => {
  const paths = ["explorer/index.html", "platform-proxy", "scheduled", "r2/public/veranda"].map(
    (name) => `cdn-cgi/local/${name}`,
  );
  const files = Object.fromEntries(["index.html", ...paths].map((path) => [path, "the webapp's own"]));
  const webapp = await publish(await createWorkspace(), files, { isPublic: true });
  for (const path of paths) {
    expect(await (await request(webapp.url + path)).text(), path).toContain("the webapp's own");
  }
  const headers = { "mf-route-override": "veranda-api", "mf-original-url": `${consoleUrl()}/health` };
  expect(await (await request(webapp.url, { headers })).text()).toContain("the webapp's own");
});
