import { convertV4MiniflareOptions } from "miniflare";
import { expect, onTestFinished, test } from "vitest";
import { buildBundles } from "../../src/cli/local/bundles.ts";
import { LOOPBACK } from "../../src/cli/local/ports.ts";
import { createMiniflare } from "../../src/cli/local/workers.ts";
import { temporaryFolder } from "../support/folders.ts";
import { cpuSeconds, runtimePid } from "./runtime.ts";

// The time is that of a whole workerd with this Worker alone, so Cloudflare would count less.
test.each(["api", "edge"] as const)("the %s Worker is small enough, and starts within a second", async (name) => {
  const { modules, modulesRoot, compatibilityDate, compatibilityFlags } = (await buildBundles(temporaryFolder()))[name];
  const workers = [{ modules, modulesRoot, compatibilityDate, compatibilityFlags }];
  const options = { host: LOOPBACK, port: 0, cf: false, telemetry: { enabled: false }, workers };
  const miniflare = createMiniflare(convertV4MiniflareOptions(options));
  onTestFinished(() => miniflare.dispose());
  await miniflare.ready;
  const seconds = cpuSeconds(runtimePid());
  const mebibytes = modules.reduce((sum, { contents }) => sum + Buffer.byteLength(contents), 0) / 2 ** 20;
  console.log(`${name}: ${mebibytes.toFixed(1)} MiB, ${seconds.toFixed(2)} s of CPU`);
  expect(mebibytes).toBeLessThan(63.9);
  expect(seconds).toBeLessThan(1);
});
