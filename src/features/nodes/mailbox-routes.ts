import { Hono } from "hono";
import { AGENT_API, AGENT_PATHS, Answer } from "../../contracts/agent.ts";
import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import type { RouteEnv } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { disclose } from "../../core/failures.ts";
import { atMailbox, readJson } from "./agent-routes.ts";
import { readNodeKey } from "./node-tokens.ts";
import { Ack, Pull, Push } from "./pull-protocol.ts";

const QUEUE = `${AGENT_API}/accounts/:account/queues/:queue/messages`;

const succeeded = (result: unknown): Response =>
  Response.json({ success: true, errors: [], messages: [], result: result ?? null });

/** These answer in the envelope of Cloudflare's API, and never touch Postgres for a node that is online. */
export const mailboxRoutes = new Hono<RouteEnv>()
  .onError((error, c) => {
    const { message, status, options } = disclose(error, c.var.services?.requestId ?? "");
    const body = { success: false, errors: [{ code: status, message }], messages: [], result: null };
    return Response.json(body, { status, headers: options.headers });
  })
  .use(`${QUEUE}/*`, (c, next) => {
    if (["self", readNodeKey(c.req.raw).nodeId].includes(c.req.param("queue"))) return next();
    throw new Refusal("NOT_FOUND", 'A node has one queue. Name it "self", or by the node\'s id.');
  })
  .post(`${QUEUE}/pull`, async (c) => {
    const pull = await readJson(c, Pull);
    return succeeded(await atMailbox(c.var.services, c.req.raw, (mailbox, asker) => mailbox.pull(asker, pull)));
  })
  .post(`${QUEUE}/ack`, async (c) => {
    const ack = await readJson(c, Ack);
    return succeeded(await atMailbox(c.var.services, c.req.raw, (mailbox, asker) => mailbox.ack(asker, ack)));
  })
  .post(QUEUE, async (c) => {
    const { body, content_type, delay_seconds } = await readJson(c, Push);
    const text = content_type === "text" && typeof body === "string" ? body : JSON.stringify(body);
    if (Buffer.byteLength(text) > LIMITS.mailboxMessageBytes) {
      const message = `A message holds at most ${formatBytes(LIMITS.mailboxMessageBytes)}. Send less.`;
      throw new Refusal("LIMIT_EXCEEDED", message, { status: 413 });
    }
    return succeeded(
      await atMailbox(c.var.services, c.req.raw, (mailbox, asker) => mailbox.push(asker, text, delay_seconds)),
    );
  })
  .post(AGENT_PATHS.answers, async (c) => {
    const { questionId, text } = await readJson(c, Answer);
    return succeeded(
      await atMailbox(c.var.services, c.req.raw, (mailbox, asker) => mailbox.answer(asker, questionId, text)),
    );
  });
