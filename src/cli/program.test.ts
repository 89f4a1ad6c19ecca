import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createProgram, runCommand } from "./program.ts";
import { PROJECT_ROOT } from "./project.ts";

function recording() {
  const output = { stdout: "", stderr: "" };
  const stream = (name: string) => ({ write: (text: string) => (output[name] += text) });
  return { output, shell: { env: {}, stdout: stream("stdout"), stderr: stream("stderr") } };
}

async function run(...args: string[]) {
  const { output, shell } = recording();
  return { code: await runCommand(args, shell), ...output };
}

const leavesOf = (command, path = []) =>
  command.commands.length === 0
    ? [{ command, path }]
    : command.commands.flatMap((each) => leavesOf(each, [...path, each.name()]));

/** Parses the command lines in a text, and runs none. */
async function expectValid(text: string) {
  const lines = [...text.matchAll(/^ *(?:npx )?veranda ([^#\n]+)/gm)].map(([, line]) => line);
  expect(lines.length).toBeGreaterThan(0);
  for (const line of lines) {
    const program = createProgram(recording().shell);
    for (const { command } of leavesOf(program)) command.action(() => {});
    const words = line.match(/"[^"]*"|'[^']*'|\S+/g).map((word) => word.replace(/^(["'])(.*)\1$/, "$2"));
    await expect(program.parseAsync(words, { from: "user" }), line).resolves.toBe(program);
  }
}

test("each command's help has examples, and they and those of the manual are valid", async () => {
  for (const { path } of leavesOf(createProgram(recording().shell))) {
    const { code, stdout } = await run(...path, "--help");
    expect(code).toBe(0);
    await expectValid(stdout.split("Examples:")[1]);
  }
  for (const page of ["cli", "sdk", "deploying", "keys", "backup"])
    await expectValid(readFileSync(join(PROJECT_ROOT, `docs/${page}.md`), "utf8"));
});

test("a usage error is one line, and JSON too with --json", async () => {
  expect(await run("deplyo")).toEqual({
    code: 2,
    stdout: "",
    stderr: expect.stringMatching(/^veranda: .*mean deploy.*\n$/),
  });
  const { stdout } = await run("versions", "--limit", "many", "--json");
  expect(JSON.parse(stdout).error).toMatchObject({
    kind: "usage",
    exitCode: 2,
    message: expect.stringContaining("whole number"),
  });
  expect(await run("files")).toMatchObject({ code: 2, stderr: expect.stringContaining("Usage: veranda files") });
});
