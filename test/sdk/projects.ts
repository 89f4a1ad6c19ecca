import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect } from "vitest";
import { replaceSdk, SDK_FOLDER, writeKeyPair } from "../../src/cli/app/app-folder.ts";
import { readSdkPackage } from "../../src/cli/app/sdk-package.ts";
import { PROJECT_ROOT } from "../../src/cli/project.ts";
import { mutate } from "../people/operations.ts";
import { temporaryFolder } from "../support/folders.ts";
import * as shared from "../support/index.ts";
import { runProcess } from "../support/veranda-process.ts";

export const NOTES = "org.example.notes";
export const TAGS = "org.example.tags";
export const PATIENCE = 90_000;

export const packageIn = (folder: string) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

/** In place of `npm install`, since tests have no network. It links only what the app and the SDK declare. */
export function linkPackages(folder: string): void {
  const { dependencies, devDependencies } = packageIn(folder);
  const wanted = { ...packageIn(join(folder, SDK_FOLDER)).dependencies, ...dependencies, ...devDependencies };
  function link(name: string, target = join(PROJECT_ROOT, "node_modules", name)) {
    mkdirSync(dirname(join(folder, "node_modules", name)), { recursive: true });
    symlinkSync(target, join(folder, "node_modules", name));
    return target;
  }
  for (const [name, version] of Object.entries(wanted)) {
    if (version === `file:${SDK_FOLDER}`) link(name, join(folder, SDK_FOLDER));
    else expect(packageIn(link(name)).version, `the version of ${name} that ${folder} asks for`).toBe(version);
  }
  for (const program of ["node", "tsc", "vite"]) link(`.bin/${program}`);
}

/** A copy of an example outside the checkout, as `veranda app prepare` and `npm install` leave it. */
export async function exampleApp(example: string) {
  const source = join(PROJECT_ROOT, "examples/apps", example);
  const folder = temporaryFolder();
  const filter = (path: string) => !/^(node_modules|vendor|config|dist)/.test(relative(source, path));
  cpSync(source, folder, { recursive: true, filter });
  await replaceSdk(folder, await readSdkPackage());
  const fingerprint = await writeKeyPair(folder, packageIn(folder).name);
  linkPackages(folder);
  return { folder, fingerprint, certificate: readFileSync(join(folder, "config/cert.pem"), "utf8") };
}

/** Runs npm in an app's folder, as its developer would. */
export function npm(folder: string, args: string[], env = {}) {
  const quiet = { NODE_ENV: undefined, npm_config_update_notifier: "false" };
  const running = runProcess("npm", ["--silent", ...args], { cwd: folder, env: { ...quiet, ...env } });
  return {
    ...running,
    /** Waits for its log to match, and gives the match. */
    said: (pattern: RegExp) =>
      shared.eventually(() => {
        expect(running.output.stdout + running.output.stderr).toMatch(pattern);
        return pattern.exec(running.output.stdout + running.output.stderr);
      }, PATIENCE),
    async succeeded() {
      const { code, stdout, stderr } = await running.ended;
      expect(code, stdout + stderr).toBe(0);
      return stdout;
    },
  };
}

/** A client with a token of the workspace's editor. */
export async function editorWithToken({ editor, slug }, stack = shared) {
  return stack.withToken((await mutate(editor, "generateWorkspaceToken", { slug }, "token")).token);
}

/** Calls an app's route through the proxy, as the holder of a token. */
export async function callRoute(client, app: string, path: string, body?: object, method = body ? "POST" : "GET") {
  const init = { method, headers: { "content-type": "application/json" }, body: body && JSON.stringify(body) };
  const response = await client.fetch(`/api/apps/${app}${path}`, init);
  return { status: response.status, body: await response.json().catch(() => undefined) };
}
