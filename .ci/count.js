// node count.js FAILED_CHECKS REPORT…: sums Vitest's JSON reports. Any test that did not pass has failed.
import { existsSync, readFileSync } from "node:fs";

const [failedChecks, ...reports] = process.argv.slice(2);
const tests = reports
  .filter(existsSync)
  .flatMap((report) => JSON.parse(readFileSync(report, "utf8")).testResults)
  .flatMap((file) => file.assertionResults);
const others = tests.filter((test) => test.status !== "passed");
for (const { status, fullName } of others) console.log(`${status}: ${fullName}`);

const failed = others.length + Number(failedChecks);
console.log(`${tests.length - others.length} passed, ${failed} failed`);
process.exitCode = failed > 0 || tests.length === 0 ? 1 : 0;
