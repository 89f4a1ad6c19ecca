import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { ProcessGroup } from "./process-group.ts";

test("a missing interpreter is named with the fix, and leaves no folder", async () => {
  const group = new ProcessGroup();
  const options = { cwd: group.folder, env: { PATH: group.folder }, onOutput() {} };
  await expect(group.start("python3", [], options)).rejects.toThrow(/python3 is not on the PATH\. Install it/);
  await group.dispose();
  expect(existsSync(group.folder)).toBe(false);
});
