import * as fc from "fast-check";
import { expect, test } from "vitest";
import { readMessage } from "./messages.ts";

test.each([
  ['{"AppName":"notes","AppID":"1"}', { kind: "hint", appName: "notes" }],
  ['{"app_name":"notes"}', { kind: "hint", appName: "notes" }],
  [btoa('{"type":"run.queued"}'), { kind: "hint", type: "run.queued" }],
  ['{"type":"logs","questionId":"q","RunID":"r"}', { kind: "question", questionId: "q", RunID: "r" }],
  ['{"AppName":7}', { kind: "poison" }],
  ["null", { kind: "poison" }],
  ["{", { kind: "poison" }],
  [undefined, { kind: "poison" }],
])("%s", (body, message) => expect(readMessage(body)).toEqual(message));

test("no body makes it throw", async () => {
  const bodies = fc.oneof(fc.json(), fc.string(), fc.jsonValue());
  const property = fc.property(bodies, (body) => ["hint", "question", "poison"].includes(readMessage(body).kind));
  await fc.assert(property, { seed: 4 });
});
