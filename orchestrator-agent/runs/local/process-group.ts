import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/**
 * Its input closes however the agent ends, even by SIGKILL. It then kills the group on the last line that it read,
 * if any, and deletes the folder.
 */
const WATCHDOG = `while read -r line; do group=$line; done
[ -z "$group" ] || kill -s KILL -- "-$group"
rm -rf -- "$1" || { sleep 1; chmod -R u+rwx "$1"; rm -rf -- "$1"; }`;
/** A process that left the group may hold the output open for ever. */
const LAST_OUTPUT_MS = 1000;

interface StartOptions {
  cwd: string;
  env: NodeJS.ProcessEnv;
  onOutput(chunk: Buffer): void;
}

/** A program, all that it starts, and a temporary folder. None of them outlives this process. */
export class ProcessGroup {
  readonly folder = mkdtempSync(join(tmpdir(), "veranda-run-"));
  readonly #end = Promise.withResolvers<number>();
  /** The exit code, or 128 plus the signal's number, as a container gives it. */
  readonly ended = this.#end.promise;
  readonly #watchdog = spawn("/bin/sh", ["-c", WATCHDOG, "veranda-run-watchdog", this.folder], {
    detached: true,
    env: { PATH: process.env.PATH },
    stdio: ["pipe", "ignore", "ignore"],
  });
  readonly #watchdogEnded = once(this.#watchdog, "exit").catch(() => {});
  #groupId: number | undefined;

  async start(program: string, args: string[], { onOutput, ...options }: StartOptions): Promise<void> {
    const child = spawn(program, args, { ...options, detached: true, stdio: ["ignore", "pipe", "pipe"] });
    this.#watchdog.stdin.on("error", () => {});
    this.#guard(child.pid);
    await once(child, "spawn").catch((error) => {
      if (error.code !== "ENOENT") throw error;
      throw new Error(`${program} is not on the PATH. Install it, or start with APPSERVER_DOCKER_ENABLED=true.`);
    });
    for (const stream of [child.stdout, child.stderr]) stream.on("data", onOutput);
    this.#end.resolve(this.#follow(child));
  }

  async stop(timeoutMs: number): Promise<void> {
    this.#signal("SIGTERM");
    using _kill = setTimeout(() => this.#signal("SIGKILL"), timeoutMs);
    await this.ended;
  }

  async dispose(): Promise<void> {
    this.#watchdog.stdin.end();
    await this.#watchdogEnded;
  }

  async #follow(child: ChildProcess): Promise<number> {
    const closed = once(child, "close");
    const [code, signal]: [number | null, NodeJS.Signals] = (await once(child, "exit")) as never;
    this.#signal("SIGKILL");
    // The system may now give the group's id to another.
    this.#guard(undefined);
    await Promise.race([closed, sleep(LAST_OUTPUT_MS)]);
    for (const stream of [child.stdout, child.stderr]) stream?.destroy();
    return code ?? 128 + constants.signals[signal];
  }

  #guard(groupId: number | undefined): void {
    this.#groupId = groupId;
    this.#watchdog.stdin.write(`${groupId ?? ""}\n`);
  }

  #signal(signal: NodeJS.Signals): void {
    try {
      if (this.#groupId) process.kill(-this.#groupId, signal);
    } catch {
      // Nothing of the group is left.
    }
  }
}
