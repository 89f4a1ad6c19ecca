import { chmodSync, cpSync, readFileSync, rmSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { PROJECT_ROOT } from "../../src/cli/project.ts";
import { temporaryFolder, writeFiles } from "../support/folders.ts";
import { eventually } from "../support/index.ts";
import { runProcess } from "../support/veranda-process.ts";

const lockFor = (version: string) =>
  JSON.stringify({
    packages: { "": {}, "node_modules/node": { version }, "node_modules/other-system": { version, optional: true } },
  });

/** A clone with no packages. Its `npm` is a stand-in, since the real one would need the registry. */
function freshClone(npm = "") {
  const root = temporaryFolder({
    "package.json": '{ "type": "module" }',
    "package-lock.json": lockFor("1.0.0"),
    "echo.js": "console.log(process.argv.slice(2).join('|')); process.exitCode = 7;",
    "tools/npm": `#!/bin/sh
      echo "$1" >> calls
      echo "npm's own output"
      ${npm}
      mkdir -p node_modules/node/bin
      ln -sf "${process.execPath}" node_modules/node/bin/node
      cp package-lock.json node_modules/.package-lock.json`,
  });
  chmodSync(join(root, "tools/npm"), 0o755);
  cpSync(join(PROJECT_ROOT, "src/cli/launcher"), join(root, "src/cli/launcher"), { recursive: true });
  const env = { PATH: [join(root, "tools"), process.env.PATH].join(delimiter) };
  return {
    root,
    run: (...args: string[]) => runProcess(process.execPath, [join(root, "src/cli/launcher/run.js"), ...args], { env }),
    installs: () => readFileSync(join(root, "calls"), "utf8").trim().split("\n"),
  };
}

test("installs when packages are missing, stale or half installed, and only then", async () => {
  const { root, run, installs } = freshClone();
  expect(await run("echo.js", "a b", "--c").ended).toMatchObject({ code: 7, stdout: "a b|--c\n" });
  await run("echo.js").ended;
  expect(installs()).toEqual(["ci"]);

  writeFiles(root, { "package-lock.json": lockFor("2.0.0") });
  await run("echo.js").ended;
  rmSync(join(root, "node_modules/.package-lock.json"));
  await run("echo.js").ended;
  expect(installs()).toEqual(["ci", "ci", "ci"]);
});

test("starts at the same moment share one install", async () => {
  const { run, installs } = freshClone("sleep 1");
  const results = await Promise.all([run("echo.js").ended, run("echo.js").ended]);
  expect(results.map(({ code }) => code)).toEqual([7, 7]);
  expect(installs()).toEqual(["ci"]);
});

test("an install that was killed does not block the next", async () => {
  const { run, installs } = freshClone('[ "$(cat calls)" = ci ] && sleep 60');
  const killed = run("echo.js");
  await eventually(() => killed.output.stderr.includes("npm's own output"));
  killed.signalGroup("SIGKILL");
  expect(await run("echo.js").ended).toMatchObject({ code: 7 });
  expect(installs()).toEqual(["ci", "ci"]);
});

test("a failed install says so, and runs nothing", async () => {
  const result = await freshClone("exit 1").run("echo.js").ended;
  expect(result).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining('"npm ci" failed') });
});
