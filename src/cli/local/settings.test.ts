import { resolve } from "node:path";
import { expect, test } from "vitest";
import { PROJECT_ROOT } from "../project.ts";
import { readSettings } from "./settings.ts";

test("an empty variable counts as unset", () => {
  const empty = { PORT: "", VERANDA_DATA_DIR: "", VERANDA_ADMIN_PASSWORD: "", VERANDA_PLAYGROUND: "" };
  expect(readSettings(empty)).toEqual({
    port: 8787,
    dataDir: resolve(PROJECT_ROOT, ".veranda"),
    admin: {},
    vars: {},
    usesDocker: false,
    agentEnv: { ...empty, APPSERVER_DOCKER_ENABLED: "false" },
  });
});

test("passes the Worker its two settings and nothing else", () => {
  const vars = { VERANDA_PLAYGROUND: "false", VERANDA_WEBAPP_REQUESTS_PER_MINUTE: "30" };
  expect(readSettings({ ...vars, DATABASE_URL: "postgresql://elsewhere", VERANDA_TOKEN: "t" }).vars).toEqual(vars);
});

test.each([
  ...["http", "0", "-1", "65536", "80.5", "8787 ", "0x50", "1e3"].map((value) => ["PORT", value]),
  ...["admin", "a b@example.org", "a@"].map((value) => ["VERANDA_ADMIN_EMAIL", value]),
  ["VERANDA_PLAYGROUND", "maybe"],
  ["APPSERVER_DOCKER_ENABLED", "yes"],
  ["VERANDA_WEBAPP_REQUESTS_PER_MINUTE", "0"],
  ["VERANDA_WEBAPP_REQUESTS_PER_MINUTE", "many"],
])("refuses %s=%j, with the fix", (name, value) => {
  expect(() => readSettings({ [name]: value })).toThrow(`${name} is ${JSON.stringify(value)}. Set it to `);
});

test("refuses a short password without repeating it", () => {
  const read = () => readSettings({ VERANDA_ADMIN_PASSWORD: "hunter2" });
  expect(read).toThrow(/VERANDA_ADMIN_PASSWORD.*8 to 256 characters/);
  expect(read).not.toThrow(/hunter2/);
});
