import { readAll } from "../http.ts";
import { log, messageOf } from "../log.ts";
import { backoff, pause } from "../waiting.ts";
import type { Term } from "../worker.ts";
import { type Docker, unless } from "./client.ts";
import type { DockerEvent, HostConfig, Labels, Network } from "./types.ts";

export interface DockerTerm extends Term {
  /** Sends nothing after the term's end. */
  docker: Docker;
  /** Of the engine's machine. */
  cpus: number;
  /** The platform's address for the containers of this network. */
  platformUrlOn(network: Network): Promise<string>;
}

export type Kind = "app" | "run";

/** What marks a container, volume or network as this node's. The agent changes nothing that lacks them. */
export const ownLabels = (nodeId: string, kind: Kind): Labels => ({ "veranda.node": nodeId, "veranda.kind": kind });

export interface Limits {
  network: string;
  memoryMb: number;
  cpuShares?: number;
  /** A ceiling in cores. Without one, shares divide the processor only when it is busy. */
  cpus?: number;
  pids?: number;
}

/** The limits and the hardening of every container. Restarts are left to the agent, which counts them. */
export function hostConfig({ settings, cpus }: Pick<DockerTerm, "settings" | "cpus">, limits: Limits): HostConfig {
  const memory = Math.round(limits.memoryMb * 2 ** 20);
  return {
    NetworkMode: limits.network,
    Memory: memory,
    MemorySwap: memory,
    CpuShares: limits.cpuShares ?? settings.cpuShares,
    // Docker refuses more cores than there are.
    NanoCpus: Math.round(Math.min(limits.cpus ?? 0, cpus) * 1e9),
    PidsLimit: limits.pids ?? settings.pids,
    CapDrop: ["ALL"],
    SecurityOpt: ["no-new-privileges"],
    RestartPolicy: { Name: "no" },
    LogConfig: { Type: "json-file", Config: { "max-size": "10m", "max-file": "3" } },
  };
}

export const toEnv = (variables: Record<string, string>): string[] =>
  Object.entries(variables).map(([name, value]) => `${name}=${value}`);

/** The last lines of a container's output, or undefined if it is gone. */
export async function recentOutput(docker: Docker, id: string, lines: number): Promise<string | undefined> {
  const bytes = await readAll(docker.logs(id, { tail: lines })).catch(unless(404, 409));
  // PostgreSQL cannot store NUL in text.
  return bytes?.toString().replaceAll("\0", "");
}

/**
 * Until the term ends, tells of each of this node's containers of one kind that stops, pauses or is removed. After
 * each connection to the engine, `onChange` is called with no event, since any may have been missed.
 */
export async function watchContainers(term: DockerTerm, kind: Kind, onChange: (event?: DockerEvent) => void) {
  const { docker, nodeId, signal } = term;
  for (let failures = 0; !signal.aborted; await pause(backoff(failures++, 2000), signal)) {
    try {
      const events = await docker.events(ownLabels(nodeId, kind), ["die", "destroy", "pause"]);
      failures = 0;
      onChange();
      for await (const event of events) onChange(event);
    } catch (error) {
      if (failures <= 1 && !signal.aborted) log("warn", "Docker's events are cut off", { error: messageOf(error) });
    }
  }
}
