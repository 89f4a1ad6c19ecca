import type { Page } from "playwright-core";
import { expect } from "vitest";
import { filesOf } from "../files/support.ts";
import { createWorkspace, publish } from "../support/index.ts";

/** `follow` notes all that a subscription's handlers are given in `seen[name]`. */
const PAGE = `<meta name="referrer" content="no-referrer"><script type="module">
  import * as client from "/_veranda/client.js";
  window.seen = {};
  window.follow = (name, query = "subscription { fileChanged { key } }", variables = {}) => {
    const notes = (seen[name] = []);
    return client.subscribe(query, variables, {
      next: (data) => notes.push(data.fileChanged.key),
      status: (status) => notes.push(status),
      error: (error) => notes.push(error.code),
    });
  };
  window.failureOf = (promise) =>
    promise.then(() => "succeeded", ({ name, code, message, errors }) => ({ name, code, message, errors }));
  window.client = client;
</script>`;

/** A workspace with a webapp that puts the client at a test's disposal. */
export async function clientWebapp(scopes = ["FILES_READ", "FILES_WRITE"]) {
  const workspace = await createWorkspace();
  const webapp = await publish(workspace, { "index.html": PAGE }, { scopes });
  return { workspace, webapp, files: filesOf(workspace.editor, workspace.slug) };
}

export function expectSeen(page: Page, name: string, notes: string[]) {
  return expect.poll(() => page.evaluate((key) => seen[key], name), { timeout: 15_000 }).toEqual(notes);
}

/** Stands between the page and the real server, to be the network's faults. */
export async function interceptSockets(page: Page) {
  const network = { isDown: false, sockets: [] };
  await page.routeWebSocket(/graphql/, (client) => {
    const link = { client, sent: [], isSilent: false };
    network.sockets.push(link);
    if (network.isDown) return client.close({ code: 1013 });
    const server = client.connectToServer();
    server.onMessage((frame) => link.isSilent || client.send(frame));
    client.onMessage((frame) => {
      link.sent.push(JSON.parse(frame).type);
      if (!link.isSilent) server.send(frame);
    });
  });
  return network;
}

/** Lets the next `count` writes to a table reach the server, and drops their answers. */
export async function loseReplies(page: Page, count: number) {
  const writes = { sent: 0 };
  await page.exposeFunction("isReplyLost", () => ++writes.sent <= count);
  await page.evaluate(() => {
    const send = fetch;
    window.fetch = async (url, request) => {
      const response = await send(url, request);
      if (/changeTableRows/.test(request.body) && (await isReplyLost())) throw new TypeError("Failed to fetch");
      return response;
    };
  });
  return writes;
}
