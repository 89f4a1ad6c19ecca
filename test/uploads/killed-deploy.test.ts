import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { deployer } from "../cli/machine.ts";
import { temporaryFolder } from "../support/folders.ts";
import { consoleUrl, publish, request } from "../support/index.ts";
import { veranda } from "../support/veranda-process.ts";
import { describeWebapp, served } from "../webapps/operations.ts";
import { sha256 } from "./support.ts";

test("a deploy killed halfway changes nothing, and running it again sends only the rest", async () => {
  const { workspace, env } = await deployer();
  const webapp = await publish(workspace, { "index.html": "old" }, { name: "Site", isPublic: true });
  const pages = Object.fromEntries(Array.from({ length: 11 }, (_, n) => [`${n}.txt`, `page ${n}`]));
  const contents = { ...pages, "index.html": "new" };

  let allowance = 6;
  const arrived: string[] = [];
  const relay = createServer(async (incoming, outgoing) => {
    const { method, url, headers } = incoming;
    const body = await buffer(incoming).catch(() => undefined);
    if (!body || (method === "PUT" && allowance-- <= 0)) return;
    const reply = await request(consoleUrl() + url, {
      method,
      headers: { ...headers, host: new URL(consoleUrl()).host },
      body,
    });
    if (method === "PUT") arrived.push(sha256(body));
    outgoing.writeHead(reply.status).end(await reply.text());
  }).listen(0, "127.0.0.1");
  onTestFinished(() => relay.close().closeAllConnections());
  await once(relay, "listening");
  const args = ["deploy", temporaryFolder(contents), "--name", "Site"];
  const deploy = () => veranda(args, { env: { ...env, VERANDA_URL: `http://127.0.0.1:${relay.address().port}` } });

  const killed = deploy();
  await expect.poll(() => [arrived.length, allowance], { timeout: 20_000 }).toEqual([6, -6]);
  killed.signalGroup("SIGKILL");
  await killed.ended;
  expect(await describeWebapp(workspace.viewer, workspace.slug, "site", "files { path content }")).toEqual({
    files: [{ path: "index.html", content: "old" }],
  });

  allowance = 12;
  expect((await deploy().ended).code).toBe(0);
  expect(arrived.toSorted()).toEqual(Object.values(contents).map(sha256).sort());
  await served(webapp, "/", "new");
});
