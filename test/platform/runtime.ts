import { readFileSync } from "node:fs";
import { processTree } from "../local-stack/instance.ts";

/** Of this test file's workerd. It has one at a time. */
export const runtimePid = (): number =>
  processTree(process.pid).members.find(
    ({ parent, command }) => parent === process.pid && /workerd serve/.test(command),
  ).pid;

/** Linux counts it in hundredths. */
export function cpuSeconds(pid: number): number {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13);
  return (Number(user) + Number(system)) / 100;
}
