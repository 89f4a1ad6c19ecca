import type { ChildProcess } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";
import { renameSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { readIfPresent } from "../data-folder.ts";
import { identify, stillRunning } from "../launcher/processes.js";

// PostgreSQL and workerd outlive a stack that is killed, holding its data and its port. The next start ends them.

/** Lists this process, then its children, in `file`. The channel also reveals workerd, which Miniflare hides. */
export function recordChildren(file: string): void {
  const children = new Set<string>();
  subscribe("child_process", (message) => {
    const child = (message as { process: ChildProcess }).process;
    child.once("spawn", () => {
      const identity = identify(child.pid ?? 0);
      if (!identity) return;
      children.add(identity);
      child.once("exit", () => children.delete(identity));
      writeFileSync(`${file}.new`, [identify(process.pid), ...children].join("\n"));
      renameSync(`${file}.new`, file);
    });
  });
}

/** A copy of a running instance's folder lists that instance's children, which are left alone while it lives. */
export async function endLeftovers(file: string): Promise<void> {
  const [parent = "", ...children] = (await readIfPresent(file))?.split("\n") ?? [];
  if (stillRunning(parent)) return;
  await Promise.all(children.map(end));
}

async function end(identity: string): Promise<void> {
  for (const signal of ["SIGINT", "SIGKILL"]) {
    const pid = stillRunning(identity);
    try {
      if (pid) process.kill(pid, signal);
    } catch {
      // It has just ended by itself.
    }
    for (let waited = 0; waited < 5000 && stillRunning(identity); waited += 50) await sleep(50);
  }
}
