import { ADVICE } from "../advice.ts";
import { type BackoffOptions, backoffMs, pause } from "../backoff.ts";
import { isPassing, messageOf } from "../errors.ts";
import type { Logger, Secrets } from "../logger.ts";
import type { Platform } from "./platform.ts";

/** Somebody is watching for the app to go on, so the pauses stay short. */
const LONGEST_APPROVAL_PAUSE_MS = 3000;

/** What the parts of a running app share. */
export interface Link {
  platform: Platform;
  logger: Logger;
  secrets: Secrets;
  /** Fires when the app begins to stop. */
  signal: AbortSignal;
  reconnect: BackoffOptions & { pingMs?: number };
}

/** Repeats a call for as long as Veranda is away, and says so once for each cause. */
export async function patiently<Result>(link: Link, call: () => Promise<Result>): Promise<Result> {
  let said: string | undefined;
  for (let failures = 0; ; failures++) {
    link.signal.throwIfAborted();
    try {
      return await call();
    } catch (error) {
      if (!isPassing(error) || link.signal.aborted) throw error;
      if (messageOf(error) !== said) link.logger.warn(`${messageOf(error)} The app keeps trying.`);
      said = messageOf(error);
      await pause(backoffMs(failures, link.reconnect), link.signal);
    }
  }
}

/** Offers the certificate until an admin has approved it. An offer that waits long may be dropped, hence the repeats. */
export async function untilApproved({ platform, logger, signal, reconnect }: Link): Promise<void> {
  const { name, certificate } = platform.credentials;
  for (let tries = 0; ; tries++) {
    signal.throwIfAborted();
    const offer = { certificate: certificate.toString() };
    const { approved, fingerprint } = await platform.marketplace.submitCertificate(offer, { signal });
    if (approved) return tries > 0 ? logger.info("The certificate is approved.") : undefined;
    if (tries === 0) logger.warn(ADVICE.certificate(name, fingerprint));
    await pause(backoffMs(tries, { ...reconnect, longestMs: LONGEST_APPROVAL_PAUSE_MS }), signal);
  }
}
