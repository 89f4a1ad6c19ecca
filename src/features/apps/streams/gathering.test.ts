import { expect, test } from "vitest";
import { LIMITS } from "../../../contracts/limits.ts";
import { gather } from "./gathering.ts";

test("a stream with too many calls to answer is sent no more until it has room", async () => {
  const sent = [];
  const listener = { saved: { appName: "slow" }, waiting: new Map(), send: (said) => sent.push(said.correlationId) };
  const call = (id) => gather({ name: "a", correlationId: id, payload: "null", timeoutMs: 60_000 }, [listener]);
  const calls = Array.from({ length: LIMITS.callsPerStream }, (_, id) => call(String(id)));
  expect(await call("over")).toMatchObject([
    { outcome: "FAILED", error: { status: "RESOURCE_EXHAUSTED", code: "APP_BUSY" } },
  ]);
  expect(sent).not.toContain("over");

  for (const settle of listener.waiting.values()) settle({ error: "" });
  await Promise.all(calls);
  expect(listener.waiting.size).toBe(0);
});
