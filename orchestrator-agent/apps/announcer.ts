import { type DeploymentState, MESSAGE_LENGTH, RECENT_LOG_LENGTH } from "../../src/contracts/agent.ts";
import { unless } from "../docker/client.ts";
import { type DockerTerm, recentOutput } from "../docker/containers.ts";
import { log } from "../log.ts";
import { metrics } from "../metrics.ts";
import type { Report } from "./model.ts";
import type { Reporter } from "./reporter.ts";

export const LOG_LINES = 200;
const QUOTED_LINES = 5;
const QUOTED_LENGTH = 1000;

/** Passes on those of an app's reports that say something new, with the output that explains them. */
export class Announcer {
  readonly #term: DockerTerm;
  readonly #reporter: Reporter;
  readonly #app: string;
  readonly #last = new Map<string, Report>();

  constructor(term: DockerTerm, reporter: Reporter, app: string) {
    this.#term = term;
    this.#reporter = reporter;
    this.#app = app;
  }

  stateOf(deploymentId: string): DeploymentState | undefined {
    return this.#last.get(deploymentId)?.state;
  }

  keepOnly(isKept: (deploymentId: string) => boolean): void {
    for (const id of this.#last.keys()) if (!isKept(id)) this.#last.delete(id);
  }

  async announce({ logsOf, ...report }: Report, onDelivered?: () => void): Promise<void> {
    const { deploymentId, state, restarts } = report;
    const last = this.#last.get(deploymentId);
    if (last?.state === state && last.restarts === restarts && !onDelivered) return;
    const output = logsOf
      ? await recentOutput(this.#term.docker, logsOf, LOG_LINES).catch(unless(500, 501))
      : undefined;
    const quote = output?.trimEnd().split("\n").slice(-QUOTED_LINES).join("\n").slice(-QUOTED_LENGTH);
    const message = quote ? `${report.message} Its last output:\n${quote}` : report.message;
    this.#last.set(deploymentId, report);
    if (state === "restarting") metrics.restarts.inc({ app: this.#app });
    // The app's own output may hold secrets, so the agent's log has the cause alone.
    const facts = { app_name: this.#app, deploymentId, state, restarts, cause: report.message };
    log(state === "failed" ? "error" : state === "restarting" ? "warn" : "info", "Deployment changed", facts);
    const logs = output?.slice(-RECENT_LOG_LENGTH).toWellFormed();
    this.#reporter.add({ ...report, message: message?.slice(0, MESSAGE_LENGTH).toWellFormed(), logs }, onDelivered);
  }
}
