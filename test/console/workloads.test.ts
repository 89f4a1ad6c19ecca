import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { AGENT_PATHS } from "../../src/contracts/agent.ts";
import { keyPair, signer } from "../app-platform/support.ts";
import { appsOf, digestOf } from "../apps/support.ts";
import { standIn } from "../nodes/stand-in.ts";
import { script, startWorld } from "../runs/support.ts";
import { type Client, eventually } from "../support/index.ts";
import {
  audit,
  button,
  chooseFiles,
  confirmDialog,
  downloadWith,
  expectText,
  fill,
  follow,
  HTML_NAME,
  openTab,
  pressAndConfirm,
  useConsole,
} from "./support.ts";

const openAt = useConsole();
let world: Awaited<ReturnType<typeof startWorld>>;
beforeAll(async () => {
  world = await startWorld();
});
afterAll(() => world?.stop());
const open = (user: Client, path: string) => openAt(user, path, { baseURL: world.stack.consoleUrl() });

const PIPELINE = {
  ...script(`
    console.log("Got " + process.env.HEXA_CONFIG);
    await gql("mutation { updatePipelineProgress(input: { percent: 40 }) { success } }");
    await say(JSON.parse(process.env.HEXA_CONFIG).title);
    await hold();`),
  "pipeline.json": JSON.stringify({
    parameters: [
      { code: "title", name: HTML_NAME, type: "str", required: true },
      { code: "year", name: "Year", type: "int", default: 2025 },
      { code: "areas", name: "Areas", type: "str", multiple: true, choices: ["North", "South"] },
      { code: "dry", name: "Dry run", type: "bool", default: true },
    ],
  }),
};

test("a pipeline is uploaded, run from its form, followed live, stopped and scheduled", async () => {
  const { slug, editor } = world.workspace;
  const page = await open(editor, `/workspaces/${slug}/pipelines`);
  await button(page, "New pipeline").click();
  await fill(page, "Name", HTML_NAME);
  await chooseFiles(page, "Choose files", PIPELINE);
  await expectText(page, "dialog", "From its pipeline.json");
  await confirmDialog(page, "Create pipeline");

  await button(page, "Run").click();
  await page.locator("dialog input:focus").fill(HTML_NAME);
  await fill(page, "Year", "1,5");
  await page.getByLabel("South").check();
  await page.getByLabel("Dry run").selectOption("No");
  await button(page, "Start run").click();
  await expectText(page, ".value-field:has(:focus)", /^Year.*whole number/s);
  await audit(page, "dialog");
  await fill(page, "Year", "2024");
  await confirmDialog(page, "Start run");

  await expectText(page, "main", /Running.*40%.*Messages.*<img.*Log.*Got/s);
  const printed = await page.locator(".code-box").innerText();
  expect(JSON.parse(/\{.*\}/.exec(printed)[0])).toEqual({ title: HTML_NAME, year: 2024, areas: ["South"], dry: false });
  await audit(page, ".run-messages");
  await pressAndConfirm(page, "Stop", "Stop run");
  await button(page, "Run again").click();
  expect(await page.getByLabel("Year").inputValue()).toBe("2024");
  await confirmDialog(page, "Cancel");
  expect((await downloadWith(page, "Download the log"))[1]).toContain("Got");

  await follow(page, HTML_NAME);
  await expectText(page, "tbody", "Stopped");
  await audit(page);
  await openTab(page, "Schedule");
  await button(page, "Weekdays").click();
  await expectText(page, "main", /Not saved.*At 06:00, Monday through Friday/s);
  await button(page, "Save schedule").click();
  await expectText(page, "[role=alert]", /title|<img/);
  await audit(page);

  await button(page, "New version").click();
  await chooseFiles(page, "Choose files", { "pipeline.mjs": "" });
  await fill(page, "Declaration", "");
  await confirmDialog(page, "Upload version");
  await button(page, "Save schedule").click();
  await expectText(page, ".page-head", "Scheduled");
  await openTab(page, "Versions");
  await expectText(page, "tbody", /v2\s+Current.*v1/s);
  await audit(page);
  await openTab(page, "Settings");
  await fill(page, "Description", "Every weekday");
  await button(page, "Save").click();
  await audit(page, ".page-head:has-text('Every weekday')");
  await page.locator(".crumbs").getByRole("link").click();
  await expectText(page, "tbody", /v2.*At 06:00.*Stopped/s);
  await audit(page);
}, 180_000);

test("an admin connects a node, and installs, sets up, updates and rolls back an app", async () => {
  const admin = await world.stack.admin();
  const page = await open(admin, "/admin/nodes");
  await button(page, "New node").click();
  await fill(page, "Name", HTML_NAME);
  await button(page, "Create node").click();
  const [, token] = /TOKEN=(\S+)/.exec(await page.locator(".copyable code").first().innerText());
  await confirmDialog(page, "Done");
  // The real agent runs apps only in Docker.
  const node = standIn(world.stack, { id: "", name: HTML_NAME, token });
  await node.hello();
  const answer = ({ questionId }) =>
    questionId && node.call("POST", AGENT_PATHS.answers, { questionId, text: HTML_NAME });
  onTestFinished(node.listen(answer));
  await expectText(page, "tr:has-text('<img')", "Online");
  await audit(page);
  async function deploys(image: string, digest: string) {
    const { id } = await eventually(async () => {
      const [app] = (await node.desired()).apps;
      return app?.deployment.image === image && app.deployment;
    });
    await node.call("POST", AGENT_PATHS.deployments, { reports: [{ deploymentId: id, state: "running", digest }] });
    await expectText(page, "main", new RegExp(`Running.*${digest}`, "s"));
  }

  const settings = [
    { key: "key", type: "string!", label: "API key", sensitive: true },
    { key: "size", type: "int", label: HTML_NAME, default: 10, validation: { max: 100 } },
    { key: "headers", type: "KVPair[]", label: "Headers" },
  ];
  const manifest = { name: "notes", version: "1", image: "notes:1", description: HTML_NAME, settings };
  await follow(page, "Apps");
  await button(page, "Register an app").click();
  await fill(page, "Manifest, as JSON", JSON.stringify({ ...manifest, port: 0 }));
  await button(page, "Register").click();
  await expectText(page, "dialog .value-problem", "port");
  await fill(page, "Manifest, as JSON", JSON.stringify(manifest));
  await confirmDialog(page, "Register");
  await follow(page, "Open its settings");
  await page.getByLabel("API key").fill("hunter2");
  await fill(page, HTML_NAME, "101");
  await button(page, "Add to Headers").click();
  await fill(page, "Headers, key 1", "a");
  await fill(page, "Headers, value 1", "b");
  await button(page, "Save settings").click();
  await expectText(page, ".value-problem", "100");
  await audit(page, "form");
  await fill(page, HTML_NAME, "50");
  await button(page, "Save settings").click();
  await expectText(page, ".toast", "saved");
  expect(await page.getByLabel("API key").inputValue()).toBe("");
  const { values } = (await appsOf(admin).read("notes", "settings { values }")).settings;
  expect(values).toMatchObject({ key: "********", size: 50, headers: [{ key: "a", value: "b" }] });

  await openTab(page, "Overview");
  await button(page, "Install").click();
  await deploys("notes:1", digestOf("a"));
  await audit(page, ".code-box");
  await appsOf(admin).register({ ...manifest, version: "2", image: "notes:2" });
  await deploys("notes:2", digestOf("b"));
  await pressAndConfirm(page, "Roll back", "Roll back");
  await deploys("notes:1", digestOf("a"));
  await openTab(page, "History");
  await expectText(page, "tbody", /3\. Rollback.*Running.*2\. Update.*1\. Install/s);
  await audit(page, "tbody");
  await openTab(page, "Manifest");
  await audit(page, ".code-box");
  await pressAndConfirm(page, "Uninstall", "Uninstall");
  await page.locator(".crumbs").getByRole("link").click();
  await expectText(page, "tbody", "Not installed");
  await audit(page);

  await follow(page, "Nodes");
  await page.getByRole("button", { name: `Ingress of ${HTML_NAME}` }).click();
  await page.getByLabel("Address").fill("http://127.0.0.1:9465");
  await page.getByRole("button", { name: "Save" }).click();
  await expectText(page, "tbody", "http://127.0.0.1:9465");
  await pressAndConfirm(page, `Drain ${HTML_NAME}`, "Drain node");
  await expectText(page, "tbody", "Draining");
  await pressAndConfirm(page, `Revoke ${HTML_NAME}`, "Revoke node");
  await page.getByLabel("Show revoked nodes").check();
  await expectText(page, "tr:has-text('<img')", "Revoked");
}, 180_000);

test("an admin adds a workspace and another admin, and deals with dead letters", async () => {
  const { admin, sql } = world.stack;
  const { outsider } = world.workspace;
  const page = await open(await admin(), "/admin/workspaces");
  await button(page, "New workspace").click();
  await fill(page, "Name", HTML_NAME);
  await confirmDialog(page, "Create workspace");
  await expectText(page, "h1", "Members");
  await follow(page, "Workspaces");
  await expectText(page, "h1", "Workspaces");
  await audit(page, "tbody");

  await follow(page, "Users");
  await expectText(page, "h1", "Users");
  await audit(page, "tbody");
  await fill(page, "Search users", outsider.email);
  await expect.poll(() => page.locator("tbody tr").count()).toBe(1);
  await pressAndConfirm(page, `Make admin: ${outsider.email}`, "Make admin");
  await expectText(page, "tbody", "Installation admin");
  expect((await outsider.gql("{ me { permissions { superUser } } }")).me.permissions.superUser).toBe(true);

  await sql("insert into dead_letters (body, reason, attempts) values ($1, $2, 5)", [
    JSON.stringify(HTML_NAME),
    HTML_NAME,
  ]);
  await follow(page, "Dead letters");
  await button(page, "Inspect").click();
  await expectText(page, "dialog pre", HTML_NAME);
  await confirmDialog(page, "Close");
  await audit(page, "tbody");
  await button(page, "Replay").click();
  await expectText(page, "tbody", "Malformed");
  await pressAndConfirm(page, "Delete", "Delete letter");
  await expectText(page, "main", "No dead letters");
}, 180_000);

test("an admin approves an app's certificate, permissions and update, and opens it to a workspace", async () => {
  const [admin, keys] = await Promise.all([world.stack.admin(), keyPair()]);
  const app = signer("org.example.tasks", keys, world.stack);
  const { fingerprint } = await app.marketplace.submitCertificate(keys);
  const page = await open(admin, "/admin/apps");
  await button(page, "Approve").click();
  await expectText(page, "dialog", fingerprint);
  await confirmDialog(page, "Approve");

  const listen = { relation: "listen", object: "hook:task.done", description: HTML_NAME };
  const manifest = { name: app.name, version: "1", external: true, permissions: [listen] };
  await app.marketplace.registerApp({ manifest });
  await follow(page, app.name);
  await button(page, "Install").click();
  await audit(page, "dialog");
  await confirmDialog(page, "Grant and install");
  await expectText(page, "main", "Installed, external");

  await app.marketplace.registerApp({
    manifest: { ...manifest, version: "2", permissions: [listen, "call route:notes/write"] },
  });
  await openTab(page, "Access");
  await expectText(page, "main", /Version 2 asks for more.*Call the routes of notes that require write/s);
  await page.locator("tr", { hasText: "Its interface" }).getByRole("button").click();
  await page.getByRole("dialog").getByLabel(world.workspace.slug).check();
  await confirmDialog(page, "Save");
  await expectText(page, "tbody", world.workspace.slug);
  await audit(page);
  await button(page, "Approve update").click();
  await page.getByLabel("Call the routes").uncheck();
  await button(page, "Save permissions").click();
  await expectText(page, ".toast", "saved");
  const { version, permissions } = await appsOf(admin).read(app.name, "version permissions { granted }");
  expect([version, permissions]).toEqual(["2", [{ granted: true }, { granted: false }]]);

  await pressAndConfirm(page, "Withdraw", "Withdraw");
  await expect(app.marketplace.validateSignature({})).rejects.toThrow(/no approved certificate/);
  await button(page, "Set…").click();
  await fill(page, "The text of cert.pem", keys.certificate);
  await confirmDialog(page, "Approve");
  expect(await app.marketplace.validateSignature({})).toMatchObject({ fingerprint });
});
