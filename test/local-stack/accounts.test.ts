import { execFileSync } from "node:child_process";
import { chmodSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PROJECT_ROOT } from "../../src/cli/project.ts";
import { temporaryFolder } from "../support/folders.ts";
import { copyProject, launch } from "./instance.ts";

const NOBODY = { uid: 65534, gid: 65534 };

/** With packages of its own, since a link would lead to files under other permissions. */
function fullCopy(): string {
  const root = copyProject(temporaryFolder());
  const [from, to] = [join(PROJECT_ROOT, "node_modules/."), join(root, "node_modules")];
  rmSync(to);
  try {
    execFileSync("cp", ["-al", from, to], { stdio: "ignore" });
  } catch {
    // Hard links do not cross file systems.
    rmSync(to, { recursive: true, force: true });
    execFileSync("cp", ["-a", from, to]);
  }
  return root;
}

test("starts from a private folder, and as an ordinary user", async () => {
  const root = fullCopy();
  const flags = ["--no-demo"];
  const own = await (await launch(join(root, ".veranda"), { root, flags })).ready();
  expect(await own.signIn(own.printed("Password"))).toBeDefined();
  expect(statSync(root).mode & 0o777).toBe(0o700);
  await own.stop();

  // Root becomes another user for the second half. Anyone else is an ordinary user already.
  const user = process.getuid() === 0 ? NOBODY : { uid: process.getuid(), gid: process.getgid() };
  const home = temporaryFolder();
  chmodSync(root, 0o755);
  execFileSync("chown", ["-R", `${user.uid}:${user.gid}`, home, join(root, ".wrangler")]);
  const options = { root, flags, cwd: root, env: { HOME: home, TMPDIR: home }, ...user };
  const ordinary = await (await launch(join(home, "data"), options)).ready();
  expect(await ordinary.signIn(ordinary.printed("Password"))).toBeDefined();

  chmodSync(join(root, ".veranda"), 0o500);
  const refused = await (await launch(join(root, ".veranda"), options)).ended;
  chmodSync(join(root, ".veranda"), 0o700);
  expect(refused.stderr).toMatch(
    /^veranda: The data folder .* cannot be written \(EACCES\)\. Set VERANDA_DATA_DIR.*\n$/,
  );

  // As after a start with sudo.
  chmodSync(join(root, ".wrangler/bundles/lock"), 0o400);
  const locked = await (await launch(join(home, "other"), options)).ended;
  expect(locked.stderr).toMatch(/^veranda: This user may not use .*bundles\/lock\. .*sudo chown -R.*\n$/);
}, 240_000);
