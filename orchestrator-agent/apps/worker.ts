import { DEPLOYMENT_STATES, type DesiredState } from "../../src/contracts/agent.ts";
import { type DockerTerm, ownLabels, recentOutput, watchContainers } from "../docker/containers.ts";
import { EngineDown } from "../docker/engine.ts";
import { Ingress } from "../ingress/server.ts";
import { log, messageOf } from "../log.ts";
import { metrics } from "../metrics.ts";
import { Bell, pause } from "../waiting.ts";
import type { Question, Worker } from "../worker.ts";
import { LOG_LINES } from "./announcer.ts";
import { pruneImages } from "./images.ts";
import { Keeper } from "./keeper.ts";
import { LABELS } from "./names.ts";
import { Reporter } from "./reporter.ts";

/** Gives a keeper to each app that is wanted on the node or has a container there. */
export class AppWorker implements Worker {
  readonly #term: DockerTerm;
  readonly #reporter: Reporter;
  readonly #ingress: Ingress;
  readonly #keepers = new Map<string, Keeper>();
  readonly #survey = new Bell();
  readonly #prune = new Bell();
  #desired: DesiredState | undefined;
  #loops: Promise<void>[] = [];

  constructor(term: DockerTerm, onListening?: (ingressPort: number) => void) {
    this.#term = term;
    this.#reporter = new Reporter(term);
    this.#ingress = new Ingress({ ...term, onListening, laneOf: (app) => this.#keepers.get(app)?.lane });
  }

  converge(desired: DesiredState): void {
    const isFirst = !this.#desired;
    if (desired !== this.#desired) {
      this.#desired = desired;
      if (desired.ingressKey) this.#ingress.gate.setKey(desired.ingressKey, desired.otherIngressKeys);
      const names = [...desired.apps, ...desired.removals].map(({ name }) => name);
      for (const name of new Set([...names, ...this.#keepers.keys()])) this.#instruct(name);
    }
    if (isFirst) this.#begin();
    this.#survey.ring();
  }

  async logs({ DeploymentID }: Question): Promise<string | undefined> {
    const id = DeploymentID && [...this.#keepers.values()].map((it) => it.containerOf(DeploymentID)).find(Boolean);
    return id ? recentOutput(this.#term.docker, id, LOG_LINES) : undefined;
  }

  async stop(): Promise<void> {
    const keepers = [...this.#keepers.values()].map(({ finished }) => finished);
    await Promise.all([...this.#loops, ...keepers, this.#reporter.finished, this.#ingress.finished]);
  }

  #begin(): void {
    this.#prune.ring();
    this.#loops = [
      watchContainers(this.#term, "app", (event) => {
        if (event) return this.#keepers.get(event.Actor.Attributes[LABELS.app] ?? "")?.notice();
        for (const keeper of this.#keepers.values()) keeper.notice();
        this.#survey.ring();
      }),
      this.#whenRung(this.#survey, () => this.#lookAround()),
      this.#whenRung(this.#prune, () =>
        pruneImages(this.#term, () => [...this.#keepers.values()].flatMap(({ images }) => images)),
      ),
      this.#awaitFirstRound(),
    ];
  }

  #instruct(name: string): Keeper {
    let keeper = this.#keepers.get(name);
    if (!keeper || keeper.isDone) {
      keeper = new Keeper(this.#term, this.#reporter, name, () => this.#prune.ring());
      this.#keepers.set(name, keeper);
    }
    const { apps = [], removals = [] } = this.#desired ?? {};
    const isNamed = (entry: { name: string }) => entry.name === name;
    keeper.want(apps.find(isNamed), removals.filter(isNamed));
    return keeper;
  }

  /** One request finds what the events missed, and containers that no keeper knows. */
  async #lookAround(): Promise<void> {
    const containers = await this.#term.docker.list(ownLabels(this.#term.nodeId, "app"));
    const byApp = Map.groupBy(containers, ({ Labels }) => Labels[LABELS.app] ?? "");
    for (const [name, keeper] of this.#keepers) if (keeper.isDone) this.#keepers.delete(name);
    for (const name of byApp.keys()) if (name && !this.#keepers.has(name)) this.#instruct(name);
    for (const [name, keeper] of this.#keepers) keeper.notice(byApp.get(name) ?? []);
    const states = [...this.#keepers.values()].map(({ state }) => state);
    for (const state of DEPLOYMENT_STATES) metrics.apps.set({ state }, states.filter((it) => it === state).length);
  }

  async #whenRung(bell: Bell, work: () => Promise<void>): Promise<void> {
    const { signal } = this.#term;
    for (await bell.wait(signal); !signal.aborted; await bell.wait(signal)) {
      await work().catch((error) => {
        if (!signal.aborted && !(error instanceof EngineDown))
          log("warn", "Upkeep failed", { error: messageOf(error) });
      });
    }
  }

  /** Says when the apps found at start are settled, or which are not in time. Work on those goes on. */
  async #awaitFirstRound(): Promise<void> {
    const { settings, signal } = this.#term;
    const first = [...this.#keepers];
    const deadline = performance.now() + settings.reconcileTimeoutMs;
    for (; !signal.aborted; await pause(250, signal)) {
      const late = first.filter(([, { state }]) => state && state !== "running" && state !== "failed");
      if (late.length === 0) return log("info", "Reconciled", { apps: first.length });
      if (performance.now() >= deadline) {
        return log("warn", "Not reconciled within APPSERVER_DOCKER_RECONCILE_TIMEOUT", {
          apps: late.map(([name]) => name),
        });
      }
    }
  }
}
