import { execFile, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chmodSync, cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { PROJECT_ROOT } from "../../src/cli/project.ts";

const run = promisify(execFile);

function required(name: string): string {
  if (!process.env[name]) throw new Error(`This test needs ${name}. See "Tests" in docs/agent.md.`);
  return process.env[name];
}

/** Runs Docker's own client against the engine at DOCKER_HOST, never a default one, and gives its output. */
export async function docker(...args: string[]): Promise<string> {
  const { stdout } = await run("docker", ["--host", required("DOCKER_HOST"), ...args], { maxBuffer: 2 ** 26 });
  return stdout.trim();
}

export const inspect = async (name: string) => JSON.parse(await docker("inspect", name))[0];

/** The names of the containers with these labels (`name=value`), stopped ones too. */
export async function containersWith(...labels: string[]): Promise<string[]> {
  const filters = labels.flatMap((label) => ["--filter", `label=${label}`]);
  return (await docker("ps", "--all", "--format", "{{.Names}}", ...filters)).split("\n").filter(Boolean).sort();
}

/** A name in the test registry. */
export const imageName = (name = `image-${randomBytes(4).toString("hex")}:latest`) =>
  `${required("TEST_REGISTRY")}/${name}`;

export interface ImageOptions {
  name?: string;
  /** By path from the root. All are executable. */
  files?: Record<string, string | Uint8Array>;
  /** Dockerfile instructions, such as `CMD ["sleep", "60"]`. */
  changes?: string[];
}

async function importImage({ name = imageName(), files = {}, changes = [] }: ImageOptions, programs: string[][] = []) {
  const folder = mkdtempSync(join(tmpdir(), "veranda-image-"));
  const root = join(folder, "root");
  try {
    for (const path of ["bin", "tmp"]) mkdirSync(join(root, path), { recursive: true });
    chmodSync(join(root, "tmp"), 0o1777);
    for (const [from, to] of [[required("TEST_BUSYBOX"), "bin/busybox"], ...programs]) {
      cpSync(realpathSync(from), join(root, to));
    }
    for (const applet of (await run(required("TEST_BUSYBOX"), ["--list"])).stdout.trim().split("\n")) {
      if (applet !== "busybox") symlinkSync("busybox", join(root, "bin", applet));
    }
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), content, { mode: 0o755 });
    }
    await run("tar", ["-C", root, "-cf", join(folder, "image.tar"), "."]);
    const instructions = ["ENV PATH=/usr/local/bin:/bin", ...changes].flatMap((change) => ["--change", change]);
    await docker("import", ...instructions, join(folder, "image.tar"), name);
    return name;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Makes an image of busybox on the engine, and gives its name. */
export const busyboxImage = (options: ImageOptions = {}) => importImage(options);

/** The same, with the `node` that runs the tests. It is over 100 MB, so make one for a whole file. */
export async function nodeImage(options: ImageOptions = {}) {
  const libraries = (await run("ldd", [process.execPath])).stdout.match(/\/\S+/g);
  return importImage(options, [[process.execPath, "usr/local/bin/node"], ...libraries.map((path) => [path, path])]);
}

/** Moves an image to its registry, so that the agent has to pull it. Gives its `repository@sha256:…`. */
export async function push(name: string, { keep = false } = {}): Promise<string> {
  const [digest] = (await docker("push", name)).match(/sha256:[0-9a-f]{64}/);
  if (!keep) await docker("rmi", name);
  return `${name.replace(/:[^:/]+$/, "")}@${digest}`;
}

/** Runs the agent as a process with no environment but this. The caller must `stop` it. */
export function startAgent(env: Record<string, string>, entry = join(PROJECT_ROOT, "orchestrator-agent/main.ts")) {
  const child = spawn(process.execPath, [entry], {
    env: { DOCKER_HOST: required("DOCKER_HOST"), VERANDA_AGENT_PORT: "0", VERANDA_INGRESS_PORT: "0", ...env },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const ended = once(child, "close").then(([code]) => code);
  /** Its JSON lines so far. */
  const logs = [];
  createInterface(child.stdout).on("line", (line) => {
    if (process.env.VERANDA_TEST_LOGS) console.error(line);
    logs.push(JSON.parse(line));
  });
  return {
    pid: child.pid,
    logs,
    ended,
    /** Asks for /health or /metrics. */
    fetch: (path: string) => fetch(`http://127.0.0.1:${logs.find((line) => line.port).port}${path}`),
    /** Gives the exit code. */
    stop(signal: NodeJS.Signals = "SIGTERM") {
      child.kill(signal);
      return ended;
    },
  };
}
