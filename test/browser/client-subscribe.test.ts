import { expect, test } from "vitest";
import { expectText, useBrowser } from "../support/browser.ts";
import { createWorkspace, eventually, publish } from "../support/index.ts";
import { remove, update } from "../webapps/operations.ts";
import { clientWebapp, expectSeen, interceptSockets } from "./client-page.ts";

const newPage = useBrowser();

/** A viewer's page that follows the workspace's files as "all", with a clock that the test can move. */
async function following() {
  const world = await clientWebapp();
  const page = await newPage(world.workspace.viewer);
  const network = await interceptSockets(page);
  await page.clock.install();
  await page.goto(world.webapp.url);
  await page.evaluate(() => {
    window.stopAll = follow("all");
  });
  await expectSeen(page, "all", ["live"]);
  return { ...world, page, network };
}

test("subscriptions share a socket, and fail and stop each on its own", async () => {
  const { page, network, files } = await following();
  await page.evaluate(() => {
    const query =
      "subscription ($prefix: String, $after: String) { fileChanged(prefix: $prefix, after: $after) { key } }";
    window.stopSome = follow("some", query, { prefix: "b" });
    follow("expired", query, { after: "999999" });
    follow("unscoped", "subscription { datasetChanged { kind } }");
    follow("invalid", "subscription {");
  });
  await expectSeen(page, "expired", ["ended", "CURSOR_EXPIRED"]);
  await expectSeen(page, "unscoped", ["ended", "PERMISSION_DENIED"]);
  await expectSeen(page, "invalid", ["ended", "VALIDATION_ERROR"]);
  await expect(page.evaluate(() => client.subscribe("subscription { a }", () => {}))).rejects.toThrow("with {}");
  for (const key of ["a", "b1"]) await files.write(key, "");
  await expectSeen(page, "all", ["live", "a", "b1"]);

  await page.evaluate(() => stopAll());
  await files.write("b2", "");
  await expectSeen(page, "some", ["live", "b1", "b2"]);
  await expectSeen(page, "all", ["live", "a", "b1"]);
  expect(network.sockets).toHaveLength(1);
  expect(network.sockets[0].sent).toContain("complete");
});

test("after a dropped socket, each missed event comes once and in order", async () => {
  const { page, network, files } = await following();
  await files.write("a", "");
  await expectSeen(page, "all", ["live", "a"]);
  await page.evaluate(() => void follow("quiet"));
  await expectSeen(page, "quiet", ["live"]);

  network.isDown = true;
  await network.sockets[0].client.close({ code: 1013 });
  for (const key of ["b", "c"]) await files.write(key, "");
  await eventually(() => network.sockets.length > 1);
  network.isDown = false;
  await page.evaluate(() => dispatchEvent(new Event("online")));
  await files.write("d", "");
  await expectSeen(page, "all", ["live", "a", "reconnecting", "live", "b", "c", "d"]);
  await expectSeen(page, "quiet", ["live", "reconnecting", "live", "b", "c", "d"]);
});

test("pings are answered, and a connection that falls silent is replaced", async () => {
  const { page, network, files } = await following();
  const [first] = network.sockets;
  first.client.send('{"type":"ping"}');
  await eventually(() => first.sent.includes("pong"));

  first.isSilent = true;
  await files.write("a", "");
  await page.clock.fastForward(30_000);
  await eventually(() => first.sent.includes("ping"));
  await page.clock.fastForward(15_000);
  await expectSeen(page, "all", ["live", "reconnecting", "live", "a"]);
});

test.each([
  ["connected", ["live", "ended", "SESSION_ENDED"]],
  ["cut off", ["live", "reconnecting", "ended", "SESSION_ENDED"]],
])("signing out while %s ends it for good", async (state, notes) => {
  const { page, network, workspace } = await following();
  network.sockets[0].isSilent = state === "cut off";
  await workspace.viewer.gql("mutation { logout { success } }");
  if (state === "cut off") await network.sockets[0].client.close({ code: 1013 });
  await expectSeen(page, "all", notes);

  const attempts = network.sockets.length;
  await page.clock.fastForward(120_000);
  expect(await page.evaluate(() => failureOf(client.query("{ __typename }")))).toMatchObject({ code: "SESSION_ENDED" });
  expect(network.sockets).toHaveLength(attempts);
});

test("a rate limit is waited out, but the webapp's deletion ends it with the reason", async () => {
  const { page, network, workspace, webapp } = await following();
  const payload = [{ message: "Too many.", extensions: { code: "RATE_LIMITED" } }];
  network.sockets[0].client.send(JSON.stringify({ type: "error", id: "1", payload }));
  await expectSeen(page, "all", ["live", "reconnecting", "live"]);
  await remove(workspace.admin, webapp.id);
  await expectSeen(page, "all", ["live", "reconnecting", "live", "ended", "PERMISSION_DENIED"]);
});

test("a page that reloads on webappPublished gets the new version, scripts included", async () => {
  const version = (name: string) => ({
    "index.html": `<h1>Page ${name}</h1><p></p><script type="module" src="main.js"></script>`,
    "main.js": `import { subscribe } from "/_veranda/client.js";
      subscribe("subscription { webappPublished { versionId } }", {}, {
        next: () => location.reload(),
        status: (status) => (document.querySelector("p").textContent = "Script ${name} is " + status),
      });`,
  });
  const workspace = await createWorkspace();
  const webapp = await publish(workspace, version("one"));
  const page = await newPage(workspace.viewer);
  await page.goto(webapp.url);
  await expectText(page, "p", "Script one is live");
  const files = Object.entries(version("two")).map(([path, content]) => ({ path, content }));
  await Promise.all([page.waitForEvent("load"), update(workspace.editor, { id: webapp.id, files })]);
  await expectText(page, "body", /Page two\s+Script two is live/);
});
