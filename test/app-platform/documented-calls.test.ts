import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { PROJECT_ROOT } from "../../src/cli/project.ts";
import { connect } from "../live/transports.ts";
import { commandToken } from "../people/operations.ts";
import { temporaryFolder } from "../support/folders.ts";
import { admin, consoleUrl, createWorkspace, eventually, openWebapp, publish } from "../support/index.ts";
import { callName, listen, openStream } from "./streams.ts";
import { installedApp, openTo } from "./support.ts";

const page = readFileSync(join(PROJECT_ROOT, "docs/rpc.md"), "utf8");
const example = (language: string) => new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "s").exec(page)[1];

test("curl and a stock Connect client call the services as the manual shows", async () => {
  const app = await installedApp({ settings: { max_items: "int" } });
  const env = {
    PATH: process.env.PATH,
    APP_NAME: app.name,
    VERANDA_URL: consoleUrl().replace("veranda.", ""),
    VERANDA_TOKEN: await commandToken(await admin()),
  };
  const run = async (cwd, program, ...args) =>
    JSON.parse((await promisify(execFile)(program, args, { cwd, env })).stdout);
  const folder = temporaryFolder({ "config/key.pem": app.privateKey });
  expect(await run(folder, "sh", "-c", example("sh"))).toEqual({ values: { max_items: 250 } });
  expect(await run(PROJECT_ROOT, process.execPath, "--input-type=module", "-e", example("js"))).toEqual({
    max_items: 250,
  });
});

test("hooks and activities work as their page shows", async () => {
  const name = callName();
  const text = readFileSync(join(PROJECT_ROOT, "docs/hooks.md"), "utf8").replace(/note\.created|pdf\.render/g, name);
  const blocks = (language: string) =>
    [...text.matchAll(/^```(\w*)\n(.*?)^```/gms)].filter((each) => each[1] === language).map((each) => each[2]);
  const [root, workspace, caller, app] = await Promise.all([
    admin(),
    createWorkspace(),
    installedApp({ permissions: [`trigger hook:${name}`] }),
    installedApp({ permissions: [`listen hook:${name}`, `handle activity:${name}`] }),
  ]);
  const [mutation, subscription] = blocks("graphql");
  const socket = connect("graphql-ws", { url: consoleUrl(), cookie: root.cookie });
  onTestFinished(socket.close);
  const followed = await socket.listen(subscription);

  const frames = blocks("")[0].split(/[→←]/).slice(1);
  const [register, registered, trigger, response, unregister, unregistered] = frames.map((each) => JSON.parse(each));
  const stream = await openStream(app, "hook", { isText: true });
  stream.send(register);
  expect(await stream.next()).toEqual(registered);

  const script = example("sh").replace(/^rpc Settings.*/m, () => blocks("sh")[0]);
  const env = { PATH: process.env.PATH, APP_NAME: caller.name, VERANDA_URL: consoleUrl().replace("veranda.", "") };
  const cwd = temporaryFolder({ "config/key.pem": caller.privateKey });
  // The page's two seconds are too few for a busy machine.
  const patiently = (call: string) => call.replace("2000", "60000");
  const called = promisify(execFile)("sh", ["-c", patiently(script)], { cwd, env });
  const heard = await stream.next();
  const { correlationId } = heard;
  expect(heard).toEqual({ ...trigger, correlationId, origin: { appName: caller.name }, timeoutMs: 60_000 });
  stream.send({ ...response, correlationId });
  const [reply] = JSON.parse(blocks("json")[0]).replies;
  const replies = [{ ...reply, appName: app.name, durationMs: expect.any(Number) }];
  expect(JSON.parse((await called).stdout)).toEqual({ correlationId, replies });
  const event = await eventually(() => followed.results.find(({ data }) => data)?.data.hookTriggered ?? false);
  expect(event).toMatchObject({ hookName: name, data: { id: 7 }, appName: caller.name, actor: null });

  stream.answer = () => ({ result: response.result });
  expect((await root.gql(patiently(mutation))).triggerHook).toMatchObject({ replies: [{ result: reply.result }] });
  stream.send(unregister);
  expect(await stream.next()).toEqual(unregistered);

  await listen(app, "activity", name, ({ payload }) => ({ result: payload }));
  await openTo(root, `activity:${name}`, [workspace.slug]);
  const webapp = await publish(workspace, { "index.html": "" }, { scopes: ["APPS_CALL"] });
  const asked = /`(.*)`/.exec(blocks("js")[0])[1];
  expect(await (await openWebapp(workspace.viewer, webapp)).gql(asked, { data: { report: 7 } })).toEqual({
    requestActivity: { result: { report: 7 }, error: null },
  });
});
