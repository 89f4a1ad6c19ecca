import { existsSync, readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { openTo, setCertificate } from "../app-platform/support.ts";
import { appsOf } from "../apps/support.ts";
import { startWorld } from "../runs/support.ts";
import { useBrowser } from "../support/browser.ts";
import { containersWith, docker, imageName, nodeImage, push } from "../support/docker.ts";
import { eventually } from "../support/index.ts";
import { callRoute, editorWithToken, exampleApp, NOTES, npm, PATIENCE, TAGS } from "./projects.ts";

const NETWORK = `examples-test-${process.pid}`;
const IPV6_ADDRESSES = "/proc/net/if_inet6";
const newPage = useBrowser();

async function startDockerWorld() {
  const world = await startWorld({
    APPSERVER_DOCKER_ENABLED: "true",
    DOCKER_HOST: process.env.DOCKER_HOST,
    APPSERVER_DOCKER_NETWORK_NAME: NETWORK,
    VERANDA_AGENT_DRAIN: "200ms",
  });
  onTestFinished(async () => {
    await world.stop();
    const left = await containersWith(`veranda.node=${world.agent.nodeId}`);
    if (left.length > 0) await docker("rm", "--force", ...left);
    await docker("network", "rm", NETWORK, `${NETWORK}-runs`);
  });
  return world;
}

/**
 * Chromium drops its requests whenever the machine gains an address. A container's link gains one a second or two
 * after it comes up, and until then has the flag "tentative".
 */
function areAddressesSettled(): boolean {
  const addresses = existsSync(IPV6_ADDRESSES) ? readFileSync(IPV6_ADDRESSES, "utf8").trim().split("\n") : [];
  return addresses.every((line) => (Number.parseInt(line.split(/\s+/)[4], 16) & 0x40) === 0);
}

async function buildImage(example: string, base: Promise<string>) {
  const app = await exampleApp(example);
  await npm(app.folder, ["run", "build"]).succeeded();
  const image = imageName(`${example}:1`);
  await docker("build", "--build-arg", `BASE_IMAGE=${await base}`, "--tag", image, app.folder);
  await push(image);
  return { ...app, image };
}

test("the examples are built, pushed and installed, and work together in the console", async () => {
  const base = nodeImage({ name: "examples-node:24" });
  const [{ stack, workspace }, notes, tags] = await Promise.all([
    startDockerWorld(),
    buildImage("notes", base),
    buildImage("tags", base),
  ]);
  const owner = await stack.admin();
  const apps = appsOf(owner);
  await Promise.all(
    Object.entries({ [NOTES]: notes, [TAGS]: tags }).map(async ([name, { folder, certificate, image }]) => {
      await setCertificate(owner, name, certificate);
      const env = { APPSERVER_HTTP_URL: stack.consoleUrl(), NODE_ENV: "production" };
      const said = await npm(folder, ["start", "--", "--register", "--image", image], env).succeeded();
      expect(said).toContain(`veranda apps install ${name}`);
      await openTo(owner, `app:${name}`, [workspace.slug]);
    }),
  );
  async function untilRunning(name: string) {
    const isSettled = async () => /running|failed|restarting/.test((await apps.deployment(name)).state);
    await eventually(isSettled, PATIENCE);
    const { deployment } = await apps.read(name, "deployment { state message logs }");
    expect(deployment.state, JSON.stringify(deployment)).toBe("running");
  }
  expect(await apps.install(TAGS)).toMatchObject({ success: true });
  await untilRunning(NOTES);
  await untilRunning(TAGS);
  await eventually(areAddressesSettled);

  const page = await newPage(workspace.editor, { baseURL: stack.consoleUrl() });
  await page.goto("/apps/notes");
  const frame = page.frameLocator('iframe[title="Notes"]');
  await frame.getByText("No notes yet").waitFor();
  await frame.getByLabel("New note").fill("Order <b>more</b> #vaccines");
  await frame.getByRole("button", { name: "Add note" }).click();
  await frame.getByRole("listitem").getByText("Order <b>more</b> #vaccines").waitFor();
  const editor = await editorWithToken(workspace, stack);
  await expect.poll(async () => (await callRoute(editor, TAGS, "/tags")).body).toEqual([{ tag: "vaccines", notes: 1 }]);

  // A reload of the page or of the frame would lose the draft.
  await frame.getByLabel("New note").fill("A draft");
  await apps.updateSettings((await apps.read(NOTES)).id, { title: "Clinic board" });
  await frame.getByRole("heading", { name: "Clinic board" }).waitFor();
  expect(await frame.getByLabel("New note").inputValue()).toBe("A draft");
  expect(await apps.history(NOTES), "a container's own registration deploys nothing").toHaveLength(1);

  await page.goto("/apps/notes/1");
  await frame.getByRole("link", { name: "All notes" }).waitFor();
  await frame.getByText("#vaccines").waitFor();
  await page.close();

  const idsOf = async () => docker("ps", "--all", "--quiet", "--filter", `network=${NETWORK}`);
  const old = await docker("inspect", "--format", "{{.Id}}", `app-${NOTES}`);
  await apps.redeploy(NOTES);
  const statuses = new Set();
  await eventually(async () => {
    statuses.add((await callRoute(editor, NOTES, "/notes/1")).status);
    return !(await idsOf()).includes(old.slice(0, 12));
  }, PATIENCE);
  expect([...statuses], "while the SDK's container is replaced").toEqual([200]);
});
