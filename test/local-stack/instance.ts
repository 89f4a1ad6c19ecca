import { execFileSync } from "node:child_process";
import { cpSync, globSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { identify, stillRunning } from "../../src/cli/launcher/processes.js";
import { PROJECT_ROOT } from "../../src/cli/project.ts";
import { createClient, withCookies } from "../support/client.ts";
import { temporaryFolder } from "../support/folders.ts";
import { eventually, request } from "../support/index.ts";
import { reservePort } from "../support/ports.ts";
import { veranda } from "../support/veranda-process.ts";

export const PASSWORD = "a given password";

/** Runs `veranda start` as a real process, on a free port unless `env` names one. */
export async function launch(dataDir: string, { flags = [], env = {}, run = veranda, ...options } = {}) {
  const port = env.PORT ?? String(await reservePort());
  const url = `http://veranda.localhost:${port}`;
  const started = run(["start", ...flags], { ...options, env: { VERANDA_DATA_DIR: dataDir, ...env, PORT: port } });
  const isHealthy = () =>
    request(`http://127.0.0.1:${port}/health`).then(
      ({ status }) => status === 200,
      () => false,
    );

  const instance = {
    ...started,
    port,
    url,
    isHealthy,
    async ready() {
      await eventually(async () => started.child.exitCode !== null || isHealthy(), 90_000);
      if (started.child.exitCode !== null) throw new Error(`The start failed: ${(await started.ended).stderr}`);
      await eventually(() => started.output.stdout.includes("Veranda is ready"));
      return instance;
    },
    printed: (label: string) => new RegExp(`${label}: +(.+)`).exec(started.output.stdout)?.[1],
    /** The signed-in client, or nothing if the password is refused. */
    async signIn(password: string, email = "admin@example.org") {
      const { data, headers } = await createClient(url, {}).raw(
        "mutation ($input: LoginInput!) { login(input: $input) { success } }",
        { input: { email, password } },
      );
      const cookie = withCookies(undefined, new Response(null, { headers }));
      return data.login.success ? createClient(url, { cookie }) : undefined;
    },
    stop(signal: NodeJS.Signals = "SIGTERM") {
      started.child.kill(signal);
      return started.ended;
    },
  };
  return instance;
}

export const stackPid = (dataDir: string) => Number(readFileSync(join(dataDir, "veranda.pid"), "utf8"));

/** A process and all below it, as the system lists them. `survivors()` names those that still run. */
export function processTree(pid: number) {
  const table = execFileSync("ps", ["-A", "-o", "pid=,ppid=,args="], { encoding: "utf8" })
    .split("\n")
    .map((line) => line.trim().split(/\s+/))
    .map(([id, parent, ...args]) => ({ pid: Number(id), parent: Number(parent), command: args.join(" ") }));
  const members = table.filter((row) => row.pid === pid);
  for (const member of members) members.push(...table.filter((row) => row.parent === member.pid));
  const identities = new Map(members.map((member) => [member, identify(member.pid) ?? ""]));
  return {
    members,
    survivors: () => members.filter((member) => stillRunning(identities.get(member))).map(({ command }) => command),
  };
}

/** A copy of the project that a test may change, with this clone's packages and builds. */
export function copyProject(root = temporaryFolder()): string {
  for (const name of globSync(
    ["{src,workers,orchestrator-agent,migrations,examples,docs,.wrangler/bundles}", "*.{json,toml}"],
    {
      cwd: PROJECT_ROOT,
    },
  )) {
    cpSync(join(PROJECT_ROOT, name), join(root, name), { recursive: true });
  }
  symlinkSync(join(PROJECT_ROOT, "node_modules"), join(root, "node_modules"));
  return root;
}
