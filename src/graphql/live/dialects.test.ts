import * as fc from "fast-check";
import { expect, test } from "vitest";
import { chooseDialect, LEGACY, MODERN, readFrame } from "./dialects.ts";

const SEEDED = { seed: 3, numRuns: 1000 };
const object = fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 }), { maxKeys: 3 });
const id = fc.string({ minLength: 1, unit: "binary" });
const params = fc.record(
  { query: fc.string(), operationName: fc.option(fc.string()), variables: fc.option(object), extensions: object },
  { requiredKeys: ["query"] },
);
const orAnything = (arbitrary) => fc.oneof(arbitrary, fc.jsonValue({ maxDepth: 1 }));
const TYPES = "connection_init connection_ack connection_terminate ping pong subscribe start stop complete next error";

test("both dialects read an operation, and its end, as the same frames", async () => {
  const property = fc.property(id, params, (id, payload) => {
    const read = (dialect, frame) => readFrame(dialect, JSON.stringify({ id, ...frame }));
    const subscribe = JSON.parse(JSON.stringify({ type: "subscribe", id, payload }));
    expect(read(MODERN, subscribe)).toEqual(subscribe);
    expect(read(LEGACY, { type: "start", payload })).toEqual(subscribe);
    expect(read(LEGACY, { type: "stop" })).toEqual(read(MODERN, { type: "complete" }));
  });
  await fc.assert(property, SEEDED);
});

test("any text is refused with a reason, or is a client's frame whose parts can be trusted", async () => {
  const frame = fc.record(
    { type: fc.constantFrom(...TYPES.split(" "), "__proto__"), id: orAnything(id), payload: orAnything(params) },
    { requiredKeys: ["type"] },
  );
  const text = fc.oneof(fc.string(), fc.json(), { weight: 8, arbitrary: frame.map((each) => JSON.stringify(each)) });
  const isObjectOrNothing = (value) => value == null || (typeof value === "object" && !Array.isArray(value));
  const seen = new Set();
  const property = fc.property(fc.constantFrom(MODERN, LEGACY), text, (dialect, data) => {
    let read;
    try {
      read = readFrame(dialect, data);
    } catch (error) {
      // A TypeError would be a slip, where this is a refusal.
      expect(error).toMatchObject({ name: "Error", message: expect.stringMatching(/\w/) });
      return;
    }
    seen.add(read.type);
    if (read.type === "connection_init") expect(read.payload).toSatisfy(isObjectOrNothing);
    if (read.type === "subscribe" || read.type === "complete") expect(read.id).toMatch(/^.{1,200}$/s);
    if (read.type !== "subscribe") return;
    expect(read.payload.query).toBeTypeOf("string");
    expect(read.payload.operationName ?? "").toBeTypeOf("string");
    expect([read.payload.variables, read.payload.extensions].every(isObjectOrNothing)).toBe(true);
  });
  await fc.assert(property, SEEDED);
  expect(seen).toEqual(new Set(["connection_init", "ping", "pong", "subscribe", "complete", "terminate"]));
});

test.each([
  ["graphql-ws, graphql-transport-ws", MODERN],
  ["chat,graphql-ws", LEGACY],
  ["graphql-ws-2", undefined],
  ["", undefined],
])("the offer %j chooses its dialect", (offer, dialect) => {
  const request = new Request("https://example.org/", { headers: { "sec-websocket-protocol": offer } });
  expect(chooseDialect(request)).toBe(dialect);
});
