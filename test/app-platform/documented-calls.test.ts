import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { PROJECT_ROOT } from "../../src/cli/project.ts";
import { commandToken } from "../people/operations.ts";
import { temporaryFolder } from "../support/folders.ts";
import { admin, consoleUrl } from "../support/index.ts";
import { installedApp } from "./support.ts";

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
