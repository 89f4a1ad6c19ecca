import type { JsonObject } from "@bufbuild/protobuf";
import {
  AppState,
  StreamingAppRequest_Type as Asked,
  Marketplace,
  type Registration,
  type StreamingAppResponse,
  StreamingAppResponse_Type as Told,
} from "../../contracts/rpc/veranda/v1/marketplace_pb.ts";
import { ADVICE } from "../advice.ts";
import { isPassing, messageOf } from "../errors.ts";
import { fromFailure } from "../platform/failures.ts";
import { keepStream } from "../platform/stream.ts";
import type { Parts } from "./parts.ts";

export interface Outcomes {
  ready(): void;
  /** The first registration was refused, or one of the app's hooks failed. */
  failed(error: unknown): void;
}

/** Registers the app on every connection, and calls its hooks, one at a time, as its state changes. */
export class Subscription {
  readonly #parts: Parts;
  readonly #outcomes: Outcomes;
  #hooks = Promise.resolve();
  #isRegistered = false;
  #isInstalled = false;
  #isAway = false;
  #awaitsApproval = false;

  constructor(parts: Parts, outcomes: Outcomes) {
    this.#parts = parts;
    this.#outcomes = outcomes;
  }

  get isRegistered(): boolean {
    return this.#isRegistered;
  }

  /** Resolves once the hooks that are due have ended. */
  get settled(): Promise<void> {
    return this.#hooks;
  }

  keep(prepare: () => Promise<JsonObject>, until: AbortSignal): Promise<void> {
    const { link, env } = this.#parts;
    let manifest: JsonObject;
    return keepStream(link, Marketplace.method.subscribe, until, {
      async prepare() {
        manifest = await prepare();
      },
      open: ({ send }) => send({ type: Asked.REGISTER, manifest, deploymentId: env.APP_DEPLOYMENT_ID }),
      message: (message, { fail }) =>
        message.type === Told.ERROR ? fail(fromFailure(message.error)) : this.#hear(message),
      end: (error, isNews) => {
        if (link.signal.aborted) return;
        if (!this.#isRegistered && !isPassing(error)) return this.#outcomes.failed(error);
        this.#isAway = true;
        if (isNews) link.logger.warn(`${messageOf(error)} The app keeps trying.`);
      },
    });
  }

  #hear({ type, settings = {}, registration }: StreamingAppResponse): void {
    if (type === Told.SETTINGS) this.#parts.settings.receive(settings);
    if (type === Told.REGISTERED && registration) this.#registered(registration);
    if (type === Told.INSTALL || type === Told.UNINSTALL) this.#become(type === Told.INSTALL);
  }

  #registered({ state, awaitsApproval }: Registration): void {
    const { app, ctx, link, listeners } = this.#parts;
    const { name } = link.platform.credentials;
    const isFirst = !this.#isRegistered;
    if (isFirst || this.#isAway) link.logger.info(isFirst ? `Registered "${name}".` : "Registered again.");
    if (isFirst && state !== AppState.INSTALLED) link.logger.warn(ADVICE.install(name));
    if (awaitsApproval && !this.#awaitsApproval) link.logger.warn(ADVICE.update(name));
    [this.#isRegistered, this.#isAway, this.#awaitsApproval] = [true, false, awaitsApproval];
    if (isFirst) this.#inTurn(() => app.onRegister?.(ctx));
    // The state also tells of an uninstall that happened while the stream was down.
    this.#become(state === AppState.INSTALLED);
    if (!isFirst) return;
    // A new container must be listening before it is called healthy, for then the old one is stopped.
    void this.#hooks.then(() => Promise.all(listeners.map((each) => each.registered()))).then(this.#outcomes.ready);
  }

  #become(isInstalled: boolean): void {
    if (isInstalled === this.#isInstalled) return;
    this.#isInstalled = isInstalled;
    const { app, ctx, link, listeners } = this.#parts;
    this.#inTurn(async () => {
      if (isInstalled && link.signal.aborted) return;
      await (isInstalled ? app.onInstall?.(ctx) : app.onUninstall?.(ctx));
      for (const each of listeners) each.isInstalled = isInstalled;
      link.logger.info(isInstalled ? "Installed, and running." : "Uninstalled.");
    });
  }

  #inTurn(step: () => unknown): void {
    this.#hooks = this.#hooks.then(step).then(() => {}, this.#outcomes.failed);
  }
}
