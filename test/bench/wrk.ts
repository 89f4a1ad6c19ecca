import { execFile } from "node:child_process";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

export interface Load {
  url: string | URL;
  headers?: Record<string, string>;
  /** Makes the request a POST. */
  body?: string;
  /** Values of the Host header, to take in turn. */
  hosts?: string[];
}

/** Many short rounds, since a shared machine's speed drifts within seconds. */
const ROUNDS = 15;
const SECONDS = 1;
const WARM_UP_SECONDS = 3;

const posting = (body: string) => `wrk.method = "POST"\nwrk.body = [==[${body}]==]`;
const cycling = (hosts: string[]) => `local hosts, turn = { "${hosts.join('", "')}" }, 0
function request()
  turn = turn % #hosts + 1
  return wrk.format(nil, nil, { Host = hosts[turn] })
end`;

async function requestsPerSecond({ url, headers = {}, body, hosts }: Load, seconds: number) {
  const folder = await mkdtemp(join(tmpdir(), "veranda-wrk-"));
  const script = join(folder, "load.lua");
  await writeFile(script, hosts ? cycling(hosts) : posting(body));
  const flags = [
    ...["-t1", "-c32", `-d${seconds}s`, "--timeout", "10s"],
    ...Object.entries(headers).flatMap(([name, value]) => ["-H", `${name}: ${value}`]),
    ...(body || hosts ? ["-s", script] : []),
  ];
  const { stdout } = await promisify(execFile)("wrk", [...flags, String(url)])
    .catch((error) => {
      throw error.code === "ENOENT"
        ? new Error("The benchmark needs wrk on PATH. Install it: apt install wrk.")
        : error;
    })
    .finally(() => rm(folder, { recursive: true }));
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`Some requests to ${url} failed:\n${stdout}`);
  return Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)?.[1]);
}

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs the loads in turn, round after round, so that a slow spell of the machine hits them all. */
export async function race<Name extends string>(loads: Record<Name, Load>) {
  const names = Object.keys(loads) as Name[];
  for (const name of names) await requestsPerSecond(loads[name], WARM_UP_SECONDS);
  const rounds: Record<Name, number>[] = [];
  while (rounds.length < ROUNDS) {
    const round = {} as Record<Name, number>;
    for (const name of names) round[name] = await requestsPerSecond(loads[name], SECONDS);
    rounds.push(round);
  }
  const rate = (name: Name) => Math.round(median(rounds.map((round) => round[name])));
  return (ours: Name, baseline: Name) => ({
    value: median(rounds.map((round) => round[ours] / round[baseline])),
    detail: `${rate(ours)} / ${rate(baseline)} requests/s`,
  });
}
