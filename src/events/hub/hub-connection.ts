import type { SignedInCaller } from "../../core/caller.ts";
import { type Context, createContext } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import type { Services } from "../../core/services.ts";
import { countRequest } from "../../features/webapps/request-rate.ts";
import { Connection, type Running } from "../../graphql/live/connection.ts";
import { type Credential, type Standing, sessionEnded } from "../../graphql/live/credentials.ts";
import { MODERN } from "../../graphql/live/dialects.ts";
import type { Introduction } from "../../graphql/live/link.ts";
import { errorsOf, type Params } from "../../graphql/live/operations.ts";
import { Peer } from "../../graphql/live/peer.ts";
import { authorise, readSubscription, type Subscription, startingPosition } from "../../graphql/live/subscription.ts";
import type { Delivery } from "./delivery.ts";
import { Follower } from "./follower.ts";

/** A caller's rights, confined to this hub's workspace, and when they were asked for. */
export interface Verified {
  caller: SignedInCaller;
  sessionMark: number;
  at: number;
}

function audienceOf({ caller }: Verified): string {
  const isAdmin = caller.kind === "session" && caller.isInstallationAdmin;
  return [caller.kind, caller.kind === "webapp" && caller.webappId, caller.workspaces[0]?.role, isAdmin].join();
}

/** What stays with a socket while its hub hibernates. */
export interface Attachment extends Introduction {
  socketId: string;
  isInitialised: boolean;
  isPinged: boolean;
  expiresAt: number;
  /** Absent until the first subscription has begun. */
  verified?: Verified;
}

export interface HubParts {
  delivery: Delivery;
  services(): Services;
  verify(credential: Credential): Promise<Standing | Refusal>;
  head(hub: string): Promise<number>;
  wakeBy(time: number): void;
  forget(connection: HubConnection): void;
}

/** A socket that ends in a hub: a webapp's own, or a stateless Worker's link. */
export class HubConnection extends Connection {
  /** Equal for callers who differ only in who they are. */
  audience: string;
  readonly #followers = new Set<Follower>();
  readonly #parts: HubParts;
  readonly #state: Attachment;

  constructor(socket: WebSocket, state: Attachment, parts: HubParts) {
    super(new Peer(socket, MODERN));
    this.#state = state;
    this.#parts = parts;
    this.isInitialised = state.isInitialised;
    this.audience = state.verified ? audienceOf(state.verified) : "";
  }

  get hub(): string {
    return this.#state.hub;
  }

  get socketId(): string {
    return this.#state.socketId;
  }

  get credential(): Credential {
    return this.#state.credential;
  }

  get expiresAt(): number {
    return this.#state.expiresAt;
  }

  #remember(change: Partial<Attachment>): void {
    this.peer.socket.serializeAttachment(Object.assign(this.#state, change));
  }

  get verified(): Verified | undefined {
    return this.#state.verified;
  }

  /** Takes in rights that were just read, and ends the subscriptions that they no longer allow. */
  renew(services: Services, verified: Verified): void {
    const { caller, at } = verified;
    const ctx = createContext(services, caller);
    for (const { subscription, running } of this.#followers) {
      try {
        authorise(ctx, subscription);
      } catch (error) {
        this.fail(running, errorsOf(error, services.requestId));
      }
    }
    if (at < (this.verified?.at ?? 0)) return;
    this.#remember({ verified });
    this.audience = audienceOf(verified);
  }

  /** Called by the hub's alarm. */
  attend(now: number, isTimeToPing: boolean): void {
    if (now >= this.expiresAt) this.refuse(sessionEnded());
    else if (isTimeToPing && this.#state.isPinged) this.closeAsSilent();
    else if (isTimeToPing && this.isInitialised) {
      this.#remember({ isPinged: true });
      this.peer.write('{"type":"ping"}');
    }
  }

  follow(running: Running, subscription: Subscription, position: number): Follower {
    const follower = new Follower(this, running, subscription, position);
    this.running.set(running.id, running);
    this.#followers.add(follower);
    running.stop = () => {
      this.#followers.delete(follower);
      this.#parts.delivery.leave(follower);
    };
    return follower;
  }

  protected services(): Services {
    return this.#parts.services();
  }

  protected initialise(): void {
    this.#remember({ isInitialised: true });
  }

  protected async admit(services: Services): Promise<Standing | Refusal> {
    const standing = await this.#parts.verify(this.credential);
    if (standing instanceof Refusal) return standing;
    const { caller, expiresAt } = standing;
    if (caller.kind === "webapp" && !this.#state.isLink) countRequest(services, caller);
    if (expiresAt !== this.expiresAt) {
      this.#remember({ expiresAt });
      this.#parts.wakeBy(expiresAt);
    }
    return standing;
  }

  protected async subscribe(ctx: Context, running: Running, params: Params): Promise<void> {
    const subscription = readSubscription(params);
    if (authorise(ctx, subscription) !== this.hub) {
      throw new Refusal("WORKSPACE_NOT_FOUND", "The workspace of this subscription was deleted.");
    }
    await subscription.feed.admit?.(ctx, subscription.args);
    const head = await this.#parts.head(this.hub);
    const position = startingPosition(subscription, params, head);
    if (!running.isOver) this.#parts.delivery.join(this.follow(running, subscription, position), head);
  }

  protected onPong(): void {
    if (this.#state.isPinged) this.#remember({ isPinged: false });
  }

  protected onClosed(): void {
    this.#parts.forget(this);
  }
}
