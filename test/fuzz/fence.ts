import { once } from "node:events";
import { createServer } from "node:net";
import { expect } from "vitest";
import { mutate } from "../files/support.ts";
import { startOwnStack } from "../support/index.ts";

/** To all but the database it answers as Superset does to a sign-in. */
const script = `export default {
  fetch: (request, env) => (new URL(request.url).origin === env.DATABASE ? fetch(request) : Response.json({ access_token: "a" })),
};`;

/** Damaged inputs name hosts, and none may be called: this stack's Workers can reach only its database. */
export async function startFencedStack() {
  const fenced = (worker) => ({ ...worker, outboundService: "fence" });
  const stack = await startOwnStack({
    alterApi: fenced,
    alterEdge: fenced,
    extraWorkers: ({ api: { compatibilityDate, bindings } }) => {
      const DATABASE = new URL(bindings.VERANDA_DATABASE_ENDPOINT).origin;
      return [{ name: "fence", modules: true, script, compatibilityDate, bindings: { DATABASE } }];
    },
    VERANDA_WEBAPP_REQUESTS_PER_MINUTE: 1e9,
  });
  try {
    await expectFenceHolds(stack);
    return stack;
  } catch (error) {
    await stack.stop();
    throw error;
  }
}

/** The API signs in to a new Superset. That must succeed without a connection to the server that was named. */
async function expectFenceHolds(stack) {
  let connections = 0;
  await using server = createServer((socket) => {
    connections++;
    socket.destroy();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const { slug, admin } = await stack.createWorkspace();
  const url = `http://127.0.0.1:${server.address().port}`;
  const input = { workspaceSlug: slug, name: "Probe", url, username: "a", password: "b" };
  const { success } = await mutate(admin, "createSupersetInstance", input);
  expect({ success, connections }).toEqual({ success: true, connections: 0 });
}
