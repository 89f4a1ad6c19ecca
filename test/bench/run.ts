import { cpus } from "node:os";
import { agent } from "./agent.ts";
import { api } from "./api.ts";
import { bundleSize } from "./bundle-size.ts";
import { deploy } from "./deploy.ts";
import { imports } from "./import.ts";
import { live } from "./live.ts";
import { memory } from "./memory.ts";
import { pages } from "./pages.ts";
import { proxy } from "./proxy.ts";
import { rpc } from "./rpc.ts";
import { runs } from "./runs.ts";
import { scale } from "./scale.ts";
import { soak } from "./soak.ts";
import { tables } from "./tables.ts";

const WITHOUT_DOCKER = {
  pages,
  api,
  deploy,
  live,
  rpc,
  tables,
  scale,
  memory,
  soak,
  import: imports,
  bundle: bundleSize,
};
const SUITES = { ...WITHOUT_DOCKER, agent, runs, proxy };

const chosen =
  process.argv.length > 2 ? process.argv.slice(2) : Object.keys(process.env.DOCKER_HOST ? SUITES : WITHOUT_DOCKER);
if (!process.env.DOCKER_HOST)
  console.warn("DOCKER_HOST is not set, so the benchmarks agent, runs and proxy cannot run.");
const unknown = chosen.find((name) => !Object.hasOwn(SUITES, name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${Object.keys(SUITES).join(", ")}.`);
  process.exit(2);
}

console.log(`${cpus().length} × ${cpus()[0].model}\n\n| Work | Result | Target | |\n| --- | --- | --- | --- |`);
let missed = 0;
for (const name of chosen) {
  for (const { work, value, detail, atLeast, atMost } of await SUITES[name]()) {
    const isMet = atLeast === undefined ? value <= atMost : value >= atLeast;
    const result = `${Number(value.toFixed(2))}${detail ? ` (${detail})` : ""}`;
    console.log(
      `| ${work} | ${result} | ${atLeast === undefined ? `≤ ${atMost}` : `≥ ${atLeast}`} | ${isMet ? "met" : "MISSED"} |`,
    );
    if (!isMet) missed++;
  }
}
process.exit(missed > 0 ? 1 : 0);
