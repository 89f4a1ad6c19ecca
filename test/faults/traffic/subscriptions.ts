import { expect } from "vitest";
import { overEventStream, overSocket, subscribe } from "../../live/faults/subscribers.ts";
import type { Traffic } from "../tenant.ts";

/** Follows the workspace's files over each transport, resuming by cursor. Each must get every event, once, in order. */
export const start: Traffic = async ({ stack, tenant }) => {
  const query = `subscription { fileChanged(workspaceSlug: "${tenant.slug}") { cursor key } }`;
  const transports = [
    overSocket(stack.consoleUrl(), tenant.viewer),
    overSocket(tenant.home.url, tenant.page),
    overEventStream(tenant.editor),
  ];
  const subscribers = await Promise.all(transports.map((transport) => subscribe(transport, query)));

  return {
    pauseMs: 1000,
    step: async () => subscribers.every(({ events }) => events.length > 0),
    async verify() {
      const history = await tenant.history("data ->> 'key', sequence::text", "where type like 'FILE%'");
      const expected = history.map(({ subject, mark }) => ({ key: subject, cursor: mark }));
      for (const { events, errors } of subscribers) {
        tenant.inspect(JSON.stringify([events, errors]), "a subscription");
        await expect.poll(() => events, { timeout: 30_000 }).toEqual(expected);
      }
    },
  };
};
