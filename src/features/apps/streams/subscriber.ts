import type { MessageInitShape } from "@bufbuild/protobuf";
import pLimit from "p-limit";
import { STREAM_CLOSE } from "../../../contracts/app-streams.ts";
import { LIMITS } from "../../../contracts/limits.ts";
import {
  StreamingAppRequest_Type as Asked,
  StreamingAppResponse_Type as Said,
  type StreamingAppRequest,
  StreamingAppRequestSchema,
  StreamingAppResponseSchema,
} from "../../../contracts/rpc/veranda/v1/marketplace_pb.ts";
import { createContext } from "../../../core/context.ts";
import type { Refusal } from "../../../core/errors.ts";
import { disclose } from "../../../core/failures.ts";
import { findSigner } from "../identity/authenticate.ts";
import { registerApp } from "../registration.ts";
import { registrationOf } from "../rpc/marketplace.ts";
import { failureOf } from "../rpc/statuses.ts";
import { decode, encode, type Frame, Hangup, malformed } from "./frames.ts";
import { certificateGone, Line } from "./line.ts";
import { newsOf, type Told } from "./news.ts";
import type { Reading } from "./reading.ts";

interface Subscription {
  /** Absent until a REGISTER has succeeded. */
  following: { deploymentId: string; told?: Told };
}

/** A Marketplace.Subscribe stream. */
export class Subscriber extends Line<Subscription> {
  readonly #inTurn = pLimit(1);
  /** Its own registration is news too, and is told once, as the answer. */
  #isRegistering = false;

  protected take(frame: Frame): Promise<void> {
    const request = decode(StreamingAppRequestSchema, frame);
    if (request.type !== Asked.REGISTER) throw malformed("A message's type must be REGISTER.");
    if (request.deploymentId.length > 36) throw malformed("deployment_id must be APP_DEPLOYMENT_ID, or empty.");
    if (this.#inTurn.pendingCount >= LIMITS.waitingRegistrations) {
      const message = `At most ${LIMITS.waitingRegistrations} registrations wait on a stream. Wait for each answer.`;
      throw new Hangup(STREAM_CLOSE.flooded, "TOO_MANY_REGISTRATIONS", message, 429);
    }
    return this.#inTurn(() => this.#register(request));
  }

  async #register({ manifest, deploymentId }: StreamingAppRequest): Promise<void> {
    if (!this.isOpen) return;
    const services = this.board.services();
    this.#isRegistering = true;
    try {
      const { caller } = await findSigner(services, this.saved.appName);
      if (caller.fingerprint !== this.saved.fingerprint) return this.hangUp(certificateGone());
      await registerApp(createContext(services, caller), manifest ?? null, deploymentId || undefined);
      this.save({ following: { deploymentId } });
    } catch (error) {
      this.sendError(disclose(error, services.requestId));
    } finally {
      this.#isRegistering = false;
    }
    this.asks++;
    await this.board.reread(this.saved.appName);
  }

  catchUp({ standing, settings, failure }: Reading): void {
    const { following } = this.saved;
    if (!following || !standing || this.#isRegistering) return;
    if (!settings) {
      this.sendError(disclose(failure, this.board.services().requestId));
      return;
    }
    const isOutgoing = following.deploymentId === standing.previous?.id;
    const { values, digest } = (isOutgoing && settings.outgoing) || settings.latest;
    const registration = registrationOf(standing);
    const { awaitsApproval } = registration;
    const told = { settingsDigest: digest, awaitsApproval, installedAt: standing.app.installedAt?.getTime() ?? null };
    for (const news of newsOf(following.told, told)) {
      this.#send({ type: Said[news], ...(news === "SETTINGS" ? { settings: values } : { registration }) });
    }
    this.save({ following: { ...following, told } });
  }

  protected sendError(refusal: Refusal): void {
    this.#send({ type: Said.ERROR, error: failureOf(refusal) });
  }

  #send(message: MessageInitShape<typeof StreamingAppResponseSchema>): void {
    this.write(encode(StreamingAppResponseSchema, message, this.saved.isText));
  }
}
