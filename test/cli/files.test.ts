import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder } from "../support/folders.ts";
import { deployer, expectFailure, read } from "./machine.ts";

test("files go up, are listed, come down and are deleted, and none is replaced unasked", async () => {
  const { cli } = await deployer();
  const bytes = randomBytes(200_000);
  const here = cli.in(temporaryFolder({ "a b.bin": bytes, "maps/north/é.txt": "N", "maps/.env": "", empty: "" }));
  const keys = async (...args) => (await here.json("files", "ls", ...args)).files.map(({ key }) => key);

  await here.ok("files", "put", "a b.bin", "/reports/");
  await here.ok("files", "put", "empty", "reports");
  await here.ok("files", "put", "empty", "renamed.txt");
  expect((await here.ok("files", "put", "maps")).stdout).toBe("Left out: .env\nUploaded 1 file to maps/ (1 B).\n");
  expect(await keys()).toEqual(["maps/", "reports/", "renamed.txt"]);
  expect((await here.ok("files", "ls", "reports")).stdout).toMatch(
    /\nreports\/a b\.bin +195\.3 KiB .*\nreports\/empty +0 B/,
  );
  expectFailure(await here.run("files", "put", "maps"), 5, /already has maps\/north\/é\.txt/);
  await here.ok("files", "put", "maps", "--force");

  await here.ok("files", "get", "reports/a b.bin", "out/");
  expect(readFileSync(join(here.cwd, "out/a b.bin")).equals(bytes)).toBe(true);
  expectFailure(await here.run("files", "get", "maps\\north\\é.txt", "empty"), 5, /exists.*--force/);
  await here.ok("files", "get", "maps\\north\\é.txt", "empty", "--force");
  expect(read(here.cwd, "empty")).toBe("N");
  expectFailure(await here.run("files", "get", "maps"), 2, /is a folder/);
  expectFailure(await here.run("files", "get", "missing"), 1, /has no file or folder "missing"/);

  expectFailure(await here.run("files", "rm", "maps"), 2, /--recursive/);
  expect((await here.run("files", "rm", "/", "-r")).code).toBe(1);
  await here.ok("files", "rm", "maps", "-r");
  await here.ok("files", "rm", "renamed.txt");
  expect(await keys("/")).toEqual(["reports/"]);
});
