import { resolve } from "node:path";
import { connectAsPerson } from "../account/connect.ts";
import type { Api, ResultOf } from "../api.ts";
import { CliError } from "../errors.ts";
import type { Invocation } from "../invocation.ts";
import { readJson } from "../json-file.ts";
import { given } from "../outcome.ts";
import type { Output } from "../output.ts";
import { poll } from "../poll.ts";
import { wordsOf } from "./access.ts";
import { accepted } from "./outcome.ts";

const APPS = /* GraphQL */ `query Apps($after: String) {
  apps(after: $after) {
    pageInfo { hasNextPage endCursor }
    edges { node { name version state deployment { state node message } } }
  }
}`;
const APP = /* GraphQL */ `query AppNow($name: String!) {
  app(name: $name) { name version state deployment { number state node digest message } }
}`;
const ASKS = /* GraphQL */ `query AppAsks($name: String!) { installPermissions(name: $name) { subject relation object } }`;
const LOGS = /* GraphQL */ `query AppLogs($name: String!) { app(name: $name) { deployment { state logs } } }`;
const REGISTER = /* GraphQL */ `mutation RegisterApp($manifest: JSON!) {
  registerApp(manifest: $manifest) { success error { code message fields { field message } } 
    app { name version state pendingUpdate { version } }
  }
}`;
const UNINSTALL = /* GraphQL */ `mutation UninstallApp($name: String!, $deleteVolumes: Boolean) {
  uninstallApp(name: $name, deleteVolumes: $deleteVolumes) { success error { code message fields { field message } } }
}`;
const DEPLOYMENTS = {
  install: /* GraphQL */ `mutation InstallApp($name: String!) {
    result: installApp(name: $name) { success error { code message fields { field message } } }
  }`,
  redeploy: /* GraphQL */ `mutation RedeployApp($name: String!) {
    result: redeployApp(name: $name) { success error { code message fields { field message } } }
  }`,
  rollback: /* GraphQL */ `mutation RollbackApp($name: String!) {
    result: rollbackApp(name: $name) { success error { code message fields { field message } } }
  }`,
} as const;

export async function list(run: Invocation) {
  const api = await connectAsPerson(run);
  const apps = [];
  for (let after: string | null = null, isLast = false; !isLast; ) {
    const page: ResultOf<typeof APPS> = await api.request(APPS, { after });
    apps.push(...page.apps.edges.map(({ node }) => node));
    after = page.apps.pageInfo.endCursor;
    isLast = !page.apps.pageInfo.hasNextPage;
  }
  run.out.table(
    ["NAME", "VERSION", "STATE", "DEPLOYMENT", "NODE", "MESSAGE"],
    apps.map(({ name, version, state, deployment: now }) => [
      name,
      version,
      state.toLowerCase(),
      now?.state,
      now?.node,
      now?.message,
    ]),
    'The catalog is empty. "veranda apps register" adds an app.',
  );
  return { apps };
}

export async function register(run: Invocation, file: string) {
  const manifest = await readJson(resolve(run.shell.cwd, file));
  const api = await connectAsPerson(run);
  const app = given(accepted((await api.request(REGISTER, { manifest })).registerApp).app);
  if (app.pendingUpdate) {
    run.out.say(
      `${app.name} ${app.pendingUpdate.version} asks for more. To apply it: veranda apps approve ${app.name}`,
    );
    return app;
  }
  const next =
    app.state === "INSTALLED" ? "Any change is being deployed." : `To start it: veranda apps install ${app.name}`;
  run.out.say(`Registered ${app.name} ${app.version}. ${next}`);
  return app;
}

/** Prints each step of the deployment: only the present one, unless `wait` is set. */
function watch(api: Api, out: Output, name: string, wait = false) {
  let last = "";
  return poll(async () => {
    const app = given((await api.request(APP, { name })).app);
    if (!app.deployment) {
      out.say(`${app.name} ${app.version} is installed. It runs outside a container.`);
      return app;
    }
    const { state, node, message } = app.deployment;
    const line = `${app.name} ${app.version}: ${state}${node ? ` on ${node}` : ""}${message ? `. ${message}` : ""}`;
    if (line !== last) out.say(line);
    last = line;
    if (state !== "failed" && state !== "stopped") return !wait || state === "running" ? app : undefined;
    const problem = `The deployment of ${name} ${state}. "veranda apps logs ${name}" shows its output.`;
    throw new CliError(problem, { kind: "unsuccessful", facts: app });
  });
}

const deployBy = (how: keyof typeof DEPLOYMENTS) => async (run: Invocation<{ wait?: true }>, name: string) => {
  const api = await connectAsPerson(run);
  const asks = how === "install" ? (await api.request(ASKS, { name })).installPermissions : [];
  accepted((await api.request(DEPLOYMENTS[how], { name })).result);
  for (const ask of asks) run.out.say(`Granted to ${ask.subject}: ${wordsOf(ask)}`);
  return watch(api, run.out, name, run.flags.wait);
};

export const install = deployBy("install");
export const redeploy = deployBy("redeploy");
export const rollback = deployBy("rollback");

export async function uninstall(run: Invocation<{ deleteVolumes?: true }>, name: string) {
  const api = await connectAsPerson(run);
  const deleteVolumes = run.flags.deleteVolumes ?? false;
  accepted((await api.request(UNINSTALL, { name, deleteVolumes })).uninstallApp);
  run.out.say(`Uninstalled ${name}. Its settings are kept, and its volumes are ${deleteVolumes ? "deleted" : "too"}.`);
  return { name, deleteVolumes };
}

export async function logs(run: Invocation, name: string) {
  const api = await connectAsPerson(run);
  const { state = null, logs = null } = given((await api.request(LOGS, { name })).app).deployment ?? {};
  if (!logs) run.out.note(`${name} has no output${state ? `: it is ${state}` : ", since it has no container"}.`);
  else if (!run.out.isJson) run.out.log(logs.endsWith("\n") ? logs : `${logs}\n`);
  return { name, state, logs };
}
