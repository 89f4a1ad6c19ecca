import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { expect, onTestFinished } from "vitest";
import { runCommand } from "../../src/cli/program.ts";
import { mutate, newToken } from "../people/operations.ts";
import { temporaryFolder } from "../support/folders.ts";
import { consoleUrl, createWorkspace, eventually } from "../support/index.ts";

export const lastLine = ({ stdout }: { stdout: string }) => stdout.trim().split("\n").at(-1);
export const read = (...path: string[]) => readFileSync(join(...path), "utf8");
export const projectIn = (folder: string) => JSON.parse(read(folder, "veranda.json"));

export function expectFailure(result: { code: number; stderr: string }, code: number, pattern: RegExp) {
  expect(result.stderr).toMatch(/^veranda: \P{Cc}+\n$/u);
  expect(result.stderr).toMatch(pattern);
  expect(result.code).toBe(code);
}

/** A person's computer, with no login and no local stack. Its commands run in this process. Later changes to `env` apply. */
export function machine(given: object = {}) {
  const home = temporaryFolder();
  const env = { VERANDA_CONFIG_DIR: join(home, "config"), VERANDA_DATA_DIR: join(home, "data"), ...given };

  function inFolder(cwd: string) {
    function start(args: string[], { isTTY = false } = {}) {
      const [stdin, stdout, stderr] = [1, 2, 3].map(() => Object.assign(new PassThrough(), { isTTY }));
      const output = { stdout: "", stderr: "" };
      stdout.write = (text) => (output.stdout += text);
      stderr.write = (text) => (output.stderr += text);
      const stop = new AbortController();
      onTestFinished(() => stop.abort());
      const shell = { cwd, env: { ...env }, stdin, stdout, stderr, interruption: () => stop.signal };
      const ended = runCommand(args, shell).then((code) => ({ code, ...output }));
      const printed = (pattern: RegExp) =>
        eventually(() => {
          expect(output.stdout + output.stderr).toMatch(pattern);
          return pattern.exec(output.stdout + output.stderr)[0];
        }, 15_000);
      return { stdin, output, ended, printed, interrupt: () => stop.abort() };
    }
    const run = (...args: string[]) => start(args).ended;
    async function ok(...args: string[]) {
      const result = await run(...args);
      expect(result.code, result.stderr).toBe(0);
      return result;
    }
    /** `veranda login`, with the code that the console's page would show to `user`. */
    async function logIn(user, url = consoleUrl()) {
      const login = start(["login", url, "--no-browser"]);
      const codeChallenge = await login.printed(/(?<=challenge=)\S+/);
      login.stdin.write(`\n ${(await mutate(user, "approveCliLogin", { codeChallenge }, "code")).code}\r\n`);
      expect(await login.ended).toMatchObject({ code: 0 });
    }
    const json = async (...args: string[]) => JSON.parse((await ok(...args, "--json")).stdout);
    return { env, cwd, start, run, ok, json, logIn, in: inFolder };
  }
  return inFolder(home);
}

/** A new workspace, and a machine that has its editor's token. */
export async function deployer() {
  const workspace = await createWorkspace();
  const { id: tokenId, token } = await newToken(workspace.editor, workspace);
  const cli = machine({ VERANDA_URL: consoleUrl(), VERANDA_TOKEN: token });
  return {
    workspace,
    cli,
    env: cli.env,
    tokenId,
    /** A `--name` among `args` wins, as it comes last. */
    deploy: (...args: string[]) => cli.run("deploy", "--name", "Site", ...args),
    async webapps() {
      const { webapps } = await workspace.editor.gql(
        `{ webapps { items {
          id name url description isPublic singlePage allowedOperations versions { items { message } }
        } } }`,
      );
      return webapps.items;
    },
  };
}
