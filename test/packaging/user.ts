import { existsSync, mkdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect } from "vitest";
import { launch, PASSWORD } from "../local-stack/instance.ts";
import { runProcess } from "../support/veranda-process.ts";

/** With the system's Node, nothing of the checkout's, and no PostgreSQL but the package's own. */
const PATH = process.env.PATH.split(delimiter)
  .filter((folder) => !folder.includes("node_modules") && !existsSync(join(folder, "initdb")))
  .join(delimiter);

export async function outputOf({ ended }: ReturnType<typeof runProcess>): Promise<string> {
  const { code, stdout, stderr } = await ended;
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

export const startProgram = (cwd: string, [program, ...args]: string[], env = {}) =>
  runProcess(program, args, { cwd, env: { PATH, NODE_ENV: undefined, NODE_COMPILE_CACHE: undefined, ...env } });

export const run = (cwd: string, ...command: string[]) => outputOf(startProgram(cwd, command));

export const npmInstall = (cwd: string, ...args: string[]) =>
  run(cwd, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...args);

/** Somebody with this home folder and this `veranda`, who sets none of its folders. */
export function user(home: string, bin: string) {
  mkdirSync(home, { recursive: true });
  const own = { HOME: home, XDG_CACHE_HOME: "", XDG_CONFIG_HOME: "", XDG_DATA_HOME: "" };
  const spawn = (cwd: string, args: string[], env = {}) => startProgram(cwd, [bin, ...args], { ...own, ...env });
  return {
    spawn,
    veranda: (cwd: string, ...args: string[]) => outputOf(spawn(cwd, args)),
    async start(cwd: string) {
      const options = { env: { VERANDA_ADMIN_PASSWORD: PASSWORD }, run: (args, { env }) => spawn(cwd, args, env) };
      return (await launch("", options)).ready();
    },
  };
}
