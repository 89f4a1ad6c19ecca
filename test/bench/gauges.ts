import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { WebSocket } from "undici";

export const MB = 1_000_000;

function processes() {
  const rows = execFileSync("ps", ["-A", "-o", "pid=,ppid=,rss=,comm="], { encoding: "utf8" }).trim().split("\n");
  return rows
    .map((row) => row.trim().split(/\s+/))
    .map(([pid, parent, kibibytes, name]) => ({ pid: +pid, parent: +parent, bytes: kibibytes * 1024, name }));
}

export const residentBytes = (pid: number) => processes().find((one) => one.pid === pid).bytes;

/** The resident size of the workerd that this process started. */
export const runtimeBytes = () =>
  processes().find(({ parent, name }) => parent === process.pid && /workerd/.test(name)).bytes;

/** What a Worker's isolate holds, array buffers included, after a collection. */
export async function heapBytes(inspectorPort: number, worker: string) {
  const socket = new WebSocket(`ws://127.0.0.1:${inspectorPort}/core:user:${worker}`);
  await once(socket, "open");
  const call = (id: number, method: string) =>
    new Promise((resolve) => {
      socket.addEventListener("message", ({ data }) => JSON.parse(data).id === id && resolve(JSON.parse(data).result));
      socket.send(JSON.stringify({ id, method }));
    });
  // workerd answers no request for a collection, but a snapshot begins with one.
  await call(1, "HeapProfiler.takeHeapSnapshot");
  const { usedSize, backingStorageSize } = await call(2, "Runtime.getHeapUsage");
  socket.close();
  return usedSize + backingStorageSize;
}
