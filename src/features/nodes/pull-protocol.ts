import * as v from "valibot";

// The requests of Cloudflare Queues' HTTP pull protocol, with its defaults and bounds.

const whole = (least: number, most: number) => v.pipe(v.number(), v.integer(), v.minValue(least), v.maxValue(most));
const TWELVE_HOURS_MS = 12 * 3600 * 1000;
const Delay = v.nullish(whole(0, 24 * 3600), 0);
const Lease = { lease_id: v.pipe(v.string(), v.maxLength(200)) };
const list = <Item extends v.GenericSchema>(item: Item) => v.nullish(v.pipe(v.array(item), v.maxLength(100)), []);

export const Pull = v.object({
  batch_size: v.nullish(whole(1, 100), 5),
  visibility_timeout_ms: v.nullish(whole(0, TWELVE_HOURS_MS)),
  /** As some of Cloudflare's examples spell it. */
  visibility_timeout: v.nullish(whole(0, TWELVE_HOURS_MS), 30_000),
  /** Veranda's addition: how long to wait for a message. */
  wait_ms: v.nullish(whole(0, TWELVE_HOURS_MS), 0),
});

export const Ack = v.object({
  acks: list(v.object(Lease)),
  retries: list(v.object({ ...Lease, delay_seconds: Delay })),
});

export const Push = v.object({
  body: v.nonOptional(v.unknown()),
  content_type: v.nullish(v.picklist(["json", "text"]), "json"),
  delay_seconds: Delay,
});

export type Pull = v.InferOutput<typeof Pull>;
export type Ack = v.InferOutput<typeof Ack>;

export interface PulledMessage {
  id: string;
  body: string;
  timestamp_ms: number;
  attempts: number;
  lease_id: string;
  metadata: Record<string, string>;
}

export interface Pulled {
  message_backlog_count: number;
  messages: PulledMessage[];
}

export interface Acknowledged {
  ackCount: number;
  retryCount: number;
  /** By lease id. */
  warnings: Record<string, string>;
}
