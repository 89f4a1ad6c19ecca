import { expect, onTestFinished, test } from "vitest";
import { connect, TRANSPORTS } from "../live/transports.ts";
import { mutate, whoIs } from "../people/operations.ts";
import { createClient } from "../support/client.ts";
import { temporaryFolder } from "../support/folders.ts";
import { eventually, request, sql } from "../support/index.ts";
import { veranda } from "../support/veranda-process.ts";
import { deployer, expectFailure } from "./machine.ts";

const ASK = "{ __typename }";

test("dev answers its own pages alone, renews its cookie, and ends with its token", async () => {
  const { workspace, cli, env, tokenId, webapps } = await deployer();
  const { editor, slug } = workspace;
  const here = cli.in(temporaryFolder({ "index.html": "" }));
  expectFailure(await here.run("dev", "missing"), 2, /There is no folder/);
  expectFailure(await here.run("dev", "--proxy", "https://example.org"), 2, /on this machine/);
  expect(await webapps()).toEqual([]);

  const dev = veranda(["dev", "--port", "0", "--json", "--scope", "USER_READ,FILES_READ"], { env, cwd: here.cwd });
  const { url } = await eventually(() => JSON.parse(dev.output.stdout), 20_000);
  const { origin, port } = new URL(url);
  expectFailure(await here.run("dev", "--port", port), 1, /is in use/);
  const page = createClient(origin, {});
  expect(await whoIs(page)).toBe(editor.email);
  const widened = await page.raw(
    "{ webapps { totalItems } }",
    {},
    { headers: { authorization: `Bearer ${env.VERANDA_TOKEN}` } },
  );
  expect(widened.status).toBe(403);

  const strangers = [{ origin: "http://localhost:1" }, { origin: "null" }, { origin: null }];
  strangers.push({ host: `rebound.example.org:${port}`, origin: `http://rebound.example.org:${port}` });
  for (const headers of strangers) expect((await page.raw(ASK, {}, { headers })).status).toBe(403);
  expect((await request(url, { headers: { host: "rebound.example.org" } })).status).toBe(403);
  expect((await request(url)).headers.get("cross-origin-resource-policy")).toBe("same-origin");
  expect(await connect("graphql-ws", { url, origin: "http://localhost:1" }).run(ASK)).toMatchObject({ status: 403 });

  const connections = TRANSPORTS.map((transport) => connect(transport, { url, origin }));
  for (const connection of connections) onTestFinished(connection.close);
  const streams = await Promise.all(connections.map((each) => each.listen("subscription { fileChanged { key } }")));
  await mutate(editor, "writeFileContent", { workspaceSlug: slug, filePath: "a.txt", content: "" });
  for (const stream of streams) expect(await stream.take(1, 15_000)).toEqual([{ key: "a.txt" }]);

  await sql("update sessions set expires_at = now() where workspace_token_id = $1", [tokenId]);
  expect(await whoIs(page)).toBe(editor.email);
  await mutate(editor, "revokeWorkspaceToken", { id: tokenId });
  expect(await page.raw(ASK)).toMatchObject({
    status: 401,
    errors: [{ message: expect.stringContaining("VERANDA_TOKEN") }],
  });
  dev.signalGroup("SIGINT");
  expect(await dev.ended).toMatchObject({ code: 0 });
});
