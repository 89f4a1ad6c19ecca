import type { DeploymentState } from "../../src/contracts/agent.ts";
import type { DockerTerm } from "../docker/containers.ts";
import { DockerError, EngineDown } from "../docker/engine.ts";
import { ImageError } from "../docker/images.ts";
import type { ContainerSummary } from "../docker/types.ts";
import { Lane } from "../ingress/lane.ts";
import { log, messageOf } from "../log.ts";
import { Bell, backoff, pause } from "../waiting.ts";
import { checkHealth, deleteVolumes, renameContainer } from "./actions.ts";
import { Announcer } from "./announcer.ts";
import { createContainer, Obstacle } from "./create.ts";
import { pullApp } from "./images.ts";
import type { App, Instance, Notes, Removal, Report, Step } from "./model.ts";
import { isPublic } from "./names.ts";
import { fingerprint, observe } from "./observe.ts";
import { plan } from "./plan.ts";
import type { Reporter } from "./reporter.ts";
import { isCondemned } from "./supervise.ts";

/** Docker's refusals in a row that fail a deployment. A single one may be a race, which the next plan sees through. */
const REFUSALS = 4;
/** A name stays taken for as long as a container that is no longer listed is being created or removed. */
const CONFLICTS = 10;

/** Names a step that takes long, and so runs beside the others. */
function jobKey(step: Step): string | undefined {
  if (step.do === "pull") return `pull ${step.deployment.id}`;
  return step.do === "probe" || step.do === "stop" ? `${step.do} ${step.instance.id}` : undefined;
}

/** Looks after one app: observes, plans, takes a step, and again. Apps never wait for each other. */
export class Keeper {
  readonly finished: Promise<void>;
  readonly lane = new Lane();
  readonly #term: DockerTerm;
  readonly #name: string;
  readonly #announcer: Announcer;
  readonly #onRemoved: () => void;
  readonly #news = new Bell();
  readonly #jobs = new Map<string, AbortController>();
  readonly #removed = new Set<string>();
  #app: App | undefined;
  /** While a newer deployment waits to be placed, the platform names no previous one. It may be a rollback to this. */
  #rollbackTarget: App["previous"] = null;
  #removals: Removal[] = [];
  #notes: Record<string, Notes> = {};
  #instances: Instance[] = [];
  #fingerprint = "";
  #isStale = true;
  #refusals = 0;
  /** Nothing of the app is left or wanted, and the loop has ended. */
  isDone = false;

  constructor(term: DockerTerm, reporter: Reporter, name: string, onRemoved: () => void) {
    this.#term = term;
    this.#name = name;
    this.#announcer = new Announcer(term, reporter, name);
    this.#onRemoved = onRemoved;
    this.finished = this.#run();
  }

  get state(): DeploymentState | undefined {
    const deployment = this.#app?.deployment;
    return deployment && (deployment.hasFailed ? "failed" : (this.#announcer.stateOf(deployment.id) ?? "pending"));
  }

  /** The ids and digests of the images to keep. */
  get images(): string[] {
    const deployments = [this.#app?.deployment, this.#rollbackTarget].filter((deployment) => !!deployment);
    return deployments.flatMap(({ id, digest }) => [digest ?? [], this.#notes[id]?.image?.id ?? []].flat());
  }

  containerOf(deploymentId: string): string | undefined {
    const own = this.#instances.filter((instance) => instance.deploymentId === deploymentId);
    return own.toSorted((a, b) => b.restarts - a.restarts)[0]?.id;
  }

  want(app: App | undefined, removals: Removal[]): void {
    this.#app = app;
    this.#rollbackTarget = app ? (app.previous ?? this.#rollbackTarget) : null;
    const isWanted = (id: string) => id === app?.deployment.id || id === app?.previous?.id;
    this.#removals = removals.filter(({ deploymentId }) => !isWanted(deploymentId));
    for (const id of this.#removed)
      if (!removals.some(({ deploymentId }) => deploymentId === id)) this.#removed.delete(id);
    this.#notes = Object.fromEntries(Object.entries(this.#notes).filter(([id]) => isWanted(id)));
    this.#announcer.keepOnly(isWanted);
    this.lane.update(app, this.#instances);
    this.#news.ring();
  }

  /** Has it look again, unless `containers` shows that nothing changed. */
  notice(containers?: ContainerSummary[]): void {
    if (containers && fingerprint(containers) === this.#fingerprint) return;
    this.#isStale = true;
    this.#news.ring();
  }

  async #run(): Promise<void> {
    const { signal } = this.#term;
    for (let failures = 0; !signal.aborted && !this.isDone; ) {
      try {
        await this.#turn();
        failures = 0;
      } catch (error) {
        this.#isStale = true;
        await this.#backOff(error, failures++);
      }
    }
  }

  async #backOff(error: unknown, failures: number): Promise<void> {
    const { signal } = this.#term;
    if (signal.aborted) return;
    const isDown = error instanceof EngineDown;
    if (!isDown) log("warn", "A step failed", { app_name: this.#name, error: messageOf(error) });
    await pause(backoff(failures, isDown ? 2000 : 30_000), signal);
  }

  async #turn(): Promise<void> {
    if (this.#isStale) await this.#observe();
    const removals = this.#removals.filter(({ deploymentId }) => !this.#removed.has(deploymentId));
    const situation = { app: this.#app, removals, instances: this.#instances, notes: this.#notes };
    const { steps, reports, wakeAt } = plan({ ...situation, now: performance.now(), rules: this.#term.settings });
    this.#runJobs(steps);
    for (const report of reports) await this.#announcer.announce(report);
    const step = steps.find((step) => !jobKey(step));
    if (step) {
      await this.#attempt(step, this.#term);
      this.#isStale = true;
    } else if (!this.#app && this.#removals.length + this.#instances.length === 0 && !this.#isStale) this.isDone = true;
    else await this.#news.wait(this.#term.signal, Math.ceil(wakeAt - performance.now()));
  }

  async #observe(): Promise<void> {
    this.#isStale = false;
    const before = this.#instances;
    const seen = await observe(this.#term, this.#name, before);
    this.#instances = seen.instances;
    this.#fingerprint = seen.fingerprint;
    this.lane.update(this.#app, this.#instances);
    for (const { deploymentId, image, restarts, streak, role } of before) {
      if (role === "draining" || this.containerOf(deploymentId)) continue;
      this.#note(deploymentId, { image, vanished: { restarts, streak } });
    }
    for (const { deploymentId, image } of seen.instances) this.#note(deploymentId, { image, vanished: undefined });
  }

  #note(deploymentId: string, notes: Notes): void {
    this.#notes[deploymentId] = { ...this.#notes[deploymentId], ...notes };
  }

  #runJobs(steps: Step[]): void {
    const keys = steps.map(jobKey);
    const isPullWanted = (key: string) =>
      keys.includes(key) || [this.#app?.deployment, this.#app?.previous].some((it) => key === `pull ${it?.id}`);
    for (const [key, job] of this.#jobs) if (key.startsWith("pull") && !isPullWanted(key)) job.abort();
    for (const step of steps) {
      const key = jobKey(step);
      if (!key || this.#jobs.has(key)) continue;
      const job = new AbortController();
      this.#jobs.set(key, job);
      const term = step.do === "pull" ? { ...this.#term, docker: this.#term.docker.until(job.signal) } : this.#term;
      void this.#attempt(step, term)
        .catch((error) => (job.signal.aborted ? undefined : this.#backOff(error, 4)))
        .then(() => {
          this.#jobs.delete(key);
          if (step.do === "stop") this.#isStale = true;
          this.#news.ring();
        });
    }
  }

  /** Takes a step. An error that lies with the deployment fails it, and any other is thrown. */
  async #attempt(step: Step, term: DockerTerm): Promise<void> {
    const canFail =
      step.do === "pull" ||
      step.do === "create" ||
      step.do === "start" ||
      (step.do === "rename" && isPublic(step.role));
    try {
      await this.#take(step, term);
      if (canFail) this.#refusals = 0;
    } catch (error) {
      if (!canFail) throw error;
      const deploymentId = "deployment" in step ? step.deployment.id : step.instance.deploymentId;
      const isRefusal = error instanceof DockerError;
      // Somebody removed the image.
      if (isRefusal && step.do === "create" && error.status === 404) this.#note(deploymentId, { image: undefined });
      const isFinal =
        error instanceof ImageError ||
        error instanceof Obstacle ||
        (isRefusal && ++this.#refusals >= (error.status === 409 ? CONFLICTS : REFUSALS));
      if (!isFinal) throw error;
      this.#refusals = 0;
      const message = isRefusal ? `Docker refused to ${step.do} the container: ${error.message}` : messageOf(error);
      await this.#fail({ deploymentId, state: "failed", message });
    }
  }

  async #take(step: Step, term: DockerTerm): Promise<void> {
    switch (step.do) {
      case "pull":
        return pullApp(term, this.#name, step.deployment, (image) => this.#note(step.deployment.id, { image }));
      case "create":
        return this.#app && createContainer(term, this.#app, step);
      case "start":
        return term.docker.start(step.instance.id);
      case "probe":
        return checkHealth(term, step.instance, step.deployment);
      case "rename":
        return renameContainer(term, this.#name, step.instance, step.role);
      case "stop":
        await this.lane.release(
          step.instance.id,
          isCondemned(step.instance) ? 0 : term.settings.drainTimeoutMs,
          term.signal,
        );
        return term.docker.stop(step.instance.id, term.settings.stopTimeoutMs);
      case "remove":
        await term.docker.remove(step.instance.id);
        this.#instances = this.#instances.filter(({ id }) => id !== step.instance.id);
        return this.#onRemoved();
      case "fail":
        return this.#fail(step.report);
      case "finish":
        if (step.removal.deleteVolumes) await deleteVolumes(term, this.#name);
        this.#removed.add(step.removal.deploymentId);
        await this.#announcer.announce({ deploymentId: step.removal.deploymentId, state: "stopped" });
        return this.#onRemoved();
    }
  }

  async #fail(failure: Report): Promise<void> {
    await this.#announcer.announce(failure, () => {
      this.#note(failure.deploymentId, { isFailureKnown: true });
      this.#news.ring();
    });
    this.#note(failure.deploymentId, { hasFailed: true });
  }
}
