import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test, vi } from "vitest";
import { readSettings } from "../settings.ts";
import { Docker } from "./client.ts";
import { Engine, EngineDown } from "./engine.ts";
import { credentialsFor, obtainImage } from "./images.ts";

const settingsOf = (env) => readSettings({ VERANDA_URL: "https://example.org", VERANDA_NODE_TOKEN: "t", ...env });

/** Stands in for releases of Docker that the tests do not have. It answers with the path that it was asked for. */
async function engineOf(release) {
  const server = createServer(({ url }, response) => {
    const version = Number(url.match(/^\/v1\.(\d+)/)?.[1]);
    response.setHeader("api-version", `1.${release.newest}`);
    if (version < release.oldest) response.writeHead(400).end(`{"message":"client version 1.${version} is too old"}`);
    else if (url.includes("/images/create")) response.write("{}\n");
    else response.writeHead(url.includes("/images/") ? 404 : 200).end(JSON.stringify({ url }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return new Docker(new Engine({ dockerHost: `tcp://127.0.0.1:${server.address().port}` }));
}

test.each([
  [12, 41, "/v1.41/info"],
  [44, 52, "/v1.52/info"],
  [50, 70, "/v1.55/info"],
])("an engine of API 1.%i to 1.%i is asked for %s", async (oldest, newest, url) => {
  expect(await (await engineOf({ oldest, newest })).info()).toEqual({ url });
});

test("the version is settled again after an upgrade, and an engine that is too old is named", async () => {
  const release = { oldest: 12, newest: 41 };
  const docker = await engineOf(release);
  await docker.info();
  Object.assign(release, { oldest: 44, newest: 52 });
  await expect(docker.info()).rejects.toThrow(EngineDown);
  expect(await docker.info()).toEqual({ url: "/v1.52/info" });
  await expect((await engineOf({ oldest: 12, newest: 39 })).info()).rejects.toThrow("needs Docker 20.10");
});

test("credentials go in URL-safe base64 with padding", async () => {
  const stream = vi.fn(async () => []);
  await new Docker({ stream }).pull("a", "latest", { password: "?>?>?>~" });
  expect(stream.mock.calls[0][2].headers).toEqual({ "x-registry-auth": "eyJwYXNzd29yZCI6Ij8-Pz4_Pn4ifQ==" });
});

test("a pull that never ends fails with the setting's name", async () => {
  const docker = await engineOf({ oldest: 12, newest: 41 });
  const settings = settingsOf({ APPSERVER_DOCKER_PULL_TIMEOUT: "50ms" });
  await expect(obtainImage({ docker, settings }, "example.org/a")).rejects.toThrow("APPSERVER_DOCKER_PULL_TIMEOUT");
});

test.each(["../containers/x", "a/../../info", "a b", "a?all=1", ""])("%j is no image", async (name) => {
  await expect(obtainImage({ docker: undefined, settings: settingsOf() }, name)).rejects.toThrow("not an image's name");
});

test.each([
  ["registry.example.org/team", "registry.example.org/other/app", true],
  ["Registry.example.org", "registry.example.org/app", true],
  ["registry.example.org", "registry.example.org:5000/app", false],
  ["registry.example.org", "registry.example.org.example.com/app", false],
  ["registry.example.org", "node", false],
  ["docker.io/team", "team/app", true],
  ["team", "example.org/team/app", false],
])("the password for %s goes with a pull of %s: %s", (registry, repository, isSent) => {
  const settings = settingsOf({
    APPSERVER_DOCKER_REGISTRY_URL: registry,
    APPSERVER_DOCKER_REGISTRY_USERNAME: "user",
    APPSERVER_DOCKER_REGISTRY_PASSWORD: "password",
  });
  expect(credentialsFor(repository, settings)?.password).toBe(isSent ? "password" : undefined);
});
