import { readFileSync } from "node:fs";
import { join } from "node:path";
import { startOwnStack } from "../support/index.ts";
import type { TestSettings } from "../support/test-stack.ts";
import { runtimePid } from "./runtime.ts";

export interface Fault {
  target: "database" | "r2" | "cache" | "queue" | "consumer" | "objects";
  /** Whether the call fails without its effect, or has its effect and loses the answer. */
  when: "before" | "after";
  /** Of the database: an answer in place of a lost connection, or one whose body breaks off. */
  reply?: { status: number; body: object } | "cut";
  /** A pattern for the database's statements, or for the name of R2's method. */
  matching?: string;
  every?: number;
  times?: number;
}

/** What Neon answers when it has failed to wake a compute. */
export const ASLEEP = { status: 500, body: { message: "Couldn't connect to compute node", code: "" } };

function strict(worker) {
  const modules = ["strict", "rules", "injection"].map((name) => ({
    type: "ESModule",
    path: join(worker.modulesRoot, `${name}.js`),
    contents: readFileSync(join(import.meta.dirname, `${name}.worker.js`), "utf8"),
  }));
  const compatibilityFlags = worker.compatibilityFlags?.length ? worker.compatibilityFlags : ["nodejs_als"];
  // Spares each test the second for which a batch would gather.
  const consumers = Object.entries(worker.queueConsumers ?? {}).map(([name, own]) => [
    name,
    { ...own, maxBatchTimeout: 0.25 },
  ]);
  return {
    ...worker,
    compatibilityFlags,
    queueConsumers: Object.fromEntries(consumers),
    modules: [...modules, ...worker.modules],
  };
}

/** A stack whose two Workers, built as they are deployed, live under production's rules. */
export async function startStrictStack(settings: TestSettings = {}) {
  const logs: string[] = [];
  const onLog = ({ message }) => {
    logs.push(message);
    if (process.env.VERANDA_TEST_LOGS) console.error(message);
  };
  const stack = await startOwnStack({ alterApi: strict, alterEdge: strict, onLog, ...settings });
  const origins = { api: stack.consoleUrl(), edge: stack.consoleUrl().replace("//", "//control.") };

  async function control(worker: keyof typeof origins, name: string, given: unknown = null) {
    const init = { method: "POST", headers: { "x-platform-control": name }, body: JSON.stringify(given) };
    return (await stack.request(origins[worker], init)).json();
  }
  const onBoth = (name: string, given?: unknown) =>
    Promise.all([control("api", name, given), control("edge", name, given)]);

  return {
    ...stack,
    logs,
    brokenRules: () => logs.filter((line) => line.startsWith("A platform rule was broken")),
    /** Replaces the fault before it. Null mends all. */
    inject: (fault: Fault | null) => onBoth("inject", fault),
    strikes: async (): Promise<number> => (await onBoth("strikes")).reduce((api, edge) => api + edge),
    limitSubrequests: (subrequests: number) => control("api", "limit", { subrequests }),
    /** The most subrequests of one invocation since the last call. */
    takeSubrequests: async (): Promise<number> => (await control("api", "takeUsage")).subrequests,
    /** The size of each object in the bucket, by its key. */
    objects: (prefix: string): Promise<Record<string, number>> => control("api", "objects", prefix),
    runtimePid,
  };
}

export type StrictStack = Awaited<ReturnType<typeof startStrictStack>>;
