import { packTar } from "modern-tar";
import type { RunStart } from "../../src/contracts/agent.ts";
import { parentFolders } from "../../src/contracts/paths.ts";
import { type DockerTerm, hostConfig, ownLabels, toEnv } from "../docker/containers.ts";
import type { Container, ContainerSpec } from "../docker/types.ts";
import type { Observed, Run } from "./runner.ts";
import type { SourceFile } from "./source.ts";

// What a run's container is made of, and what it tells. A later release of the agent reads these labels.

export const RUN_LABEL = "veranda.run";
const TIMEOUT_LABEL = "veranda.timeout-seconds";
const SOURCE_FOLDER = "pipeline";
const NOBODY = "65534:65534";
const INTERPRETERS = { "pipeline.mjs": "node", "pipeline.py": "python3" };
/** The status of a command that was not found. */
const NOT_FOUND = 127;

/** A queued run can move between nodes, and two nodes can share an engine. */
export const containerName = (nodeId: string, runId: string): string => `run-${runId}-${nodeId.slice(0, 8)}`;

/** Docker keeps networks apart, and this option keeps this one's containers apart too. So nodes may share it. */
export const runNetwork = ({ settings }: Pick<DockerTerm, "settings">) => ({
  Name: `${settings.network}-runs`,
  Labels: { "veranda.kind": "run" },
  Options: { "com.docker.network.bridge.enable_icc": "false" },
});

interface Launch {
  run: Run;
  start: RunStart;
  image: { id: string; user: string };
  platformUrl: string;
}

export function runSpec(term: DockerTerm, { run, start, image, platformUrl }: Launch): ContainerSpec {
  const isRoot = /^(root|0+)?(:|$)/.test(image.user);
  return {
    Image: image.id,
    // An entry point given here also drops the image's own, and its command.
    Entrypoint: [INTERPRETERS[run.entryPoint]],
    Cmd: [run.entryPoint],
    WorkingDir: `/${SOURCE_FOLDER}`,
    User: isRoot ? NOBODY : image.user,
    Healthcheck: { Test: ["NONE"] },
    Env: toEnv({ ...(isRoot && { HOME: "/tmp" }), PYTHONUNBUFFERED: "1", ...start.env, HEXA_SERVER_URL: platformUrl }),
    Labels: { ...ownLabels(term.nodeId, "run"), [RUN_LABEL]: run.id, [TIMEOUT_LABEL]: String(start.timeoutSeconds) },
    HostConfig: {
      ...hostConfig(term, { network: runNetwork(term).Name, memoryMb: term.settings.runMemoryMb }),
      // As process 1, an interpreter would ignore SIGTERM.
      Init: true,
    },
  };
}

/** Open to all, since the image may name any user, and only the run is in the container. */
export function runArchive(source: SourceFile[]): Promise<Uint8Array> {
  const files = source.map(({ path, bytes }) => ({
    header: { name: `${SOURCE_FOLDER}/${path}`, size: bytes.length, mode: 0o777 },
    body: bytes,
  }));
  const folder = (name: string, mode: number) => ({
    header: { name: `${name}/`, type: "directory" as const, size: 0, mode },
  });
  const folders = [...new Set(files.flatMap(({ header }) => parentFolders(header.name)))];
  return packTar([folder("tmp", 0o1777), ...folders.map((name) => folder(name, 0o777)), ...files]);
}

export function observedIn({ State, Config }: Container): Observed {
  const deadline = Date.parse(State.StartedAt) + Number(Config.Labels?.[TIMEOUT_LABEL]) * 1000;
  if (State.Running) return { state: "running", deadline };
  const hasRun = Date.parse(State.StartedAt) > 0;
  if (State.Status === "created" && !hasRun && !State.Error) return { state: "created" };
  const notFound = `A command was not found. The run's image needs ${Config.Entrypoint?.[0]} on its PATH.`;
  return {
    state: "exited",
    exitCode: hasRun ? State.ExitCode : null,
    isOutOfMemory: State.OOMKilled,
    isOverdue: hasRun && Date.parse(State.FinishedAt) >= deadline,
    error: State.Error || (State.ExitCode === NOT_FOUND ? notFound : undefined),
  };
}

export const tokenIn = ({ Config }: Container): string | undefined =>
  Config.Env?.find((pair) => pair.startsWith("HEXA_TOKEN="))?.slice("HEXA_TOKEN=".length);
