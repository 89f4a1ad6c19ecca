import { AGENT_PATHS, type DeploymentReport } from "../../src/contracts/agent.ts";
import { log, messageOf } from "../log.ts";
import { PlatformError } from "../platform.ts";
import { Bell, backoff, pause } from "../waiting.ts";
import type { Term } from "../worker.ts";

const BATCH = 20;
/** In an outage only the latest of a deployment wait, so that memory stays bounded. */
const KEPT_PER_DEPLOYMENT = 4;

interface Waiting {
  report: DeploymentReport;
  onDelivered?: () => void;
}

/** Sends reports in order, and keeps them for as long as the platform is away. */
export class Reporter {
  readonly finished: Promise<void>;
  readonly #news = new Bell();
  #queue: Waiting[] = [];

  constructor(term: Pick<Term, "platform" | "signal">) {
    this.finished = this.#run(term);
  }

  add(report: DeploymentReport, onDelivered?: () => void): void {
    this.#queue.push({ report, onDelivered });
    const dropped = this.#queue.filter((entry) => entry.report.deploymentId === report.deploymentId);
    this.#forget(dropped.slice(0, -KEPT_PER_DEPLOYMENT));
    this.#news.ring();
  }

  #forget(entries: Waiting[]): void {
    this.#queue = this.#queue.filter((entry) => !entries.includes(entry));
  }

  async #run({ platform, signal }: Pick<Term, "platform" | "signal">): Promise<void> {
    let failures = 0;
    let size = BATCH;
    while (!signal.aborted) {
      const batch = this.#queue.slice(0, size);
      if (batch.length === 0) {
        size = BATCH;
        await this.#news.wait(signal);
        continue;
      }
      try {
        await platform.request(AGENT_PATHS.deployments, {
          json: { reports: batch.map(({ report }) => report) },
          signal,
        });
      } catch (error) {
        if (!(error instanceof PlatformError && error.isFinal)) {
          await pause(backoff(failures++), signal);
          continue;
        }
        // One report that is refused must not take the others with it.
        size = 1;
        if (batch.length > 1) continue;
        log("error", "A report was refused", { deploymentId: batch[0]?.report.deploymentId, error: messageOf(error) });
      }
      failures = 0;
      this.#forget(batch);
      for (const { onDelivered } of batch) onDelivered?.();
    }
  }
}
