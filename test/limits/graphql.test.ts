import pg from "pg";
import { onTestFinished, vi } from "vitest";
import { LIMITS } from "../../src/contracts/limits.ts";
import { ReplyBudget } from "../../src/core/budget.ts";
import { fetchFromDatabase } from "../../src/core/database-fetch.ts";
import { readBody } from "../../src/core/requests.ts";
import { parseWithinLimits } from "../../src/graphql/limits.ts";
import { MODERN, readFrame } from "../../src/graphql/live/dialects.ts";
import { scalars } from "../../src/graphql/scalars.ts";
import { checkOperations } from "../../src/graphql/scope-check.ts";
import { readSchema } from "../../src/workshop/read-schema.ts";
import { readySocket } from "../live/raw-socket.ts";
import { consoleUrl, createWorkspace, eventually, stackAddress } from "../support/index.ts";
import { boundary, jsonOfBytes, nested, raise, shares, textOfBytes } from "./boundary.ts";

const schema = readSchema();
const QUERY = "{ __typename }";
const post = (bytes: number, headers = {}) =>
  readBody(new Request("http://localhost", { method: "POST", headers, body: Buffer.alloc(bytes) }), "");

boundary("graphqlBodyBytes: declared", /at most 10 MiB/, (bytes) => post(bytes, { "content-length": String(bytes) }));
boundary("graphqlBodyBytes: streamed", /at most 10 MiB/, (bytes) => post(bytes));
boundary("graphqlBodyBytes: in a frame", /at most 10 MiB/, (bytes) =>
  readFrame(MODERN, JSON.stringify(jsonOfBytes(bytes, (text) => ({ type: "ping", payload: { text } })))),
);
boundary("queryBytes", /at most 100 KiB/, (bytes) =>
  parseWithinLimits(`${QUERY}#${textOfBytes(bytes - QUERY.length - 1)}`),
);
boundary(["a JSON value's depth", 64], /at most 64 levels/, (depth) => scalars.JSON.parseValue(nested(depth)));

const check = (lengths: number[]) =>
  checkOperations(
    schema,
    lengths.map((length) => QUERY.padEnd(length)),
    [],
  );

boundary("checkedDocuments", /at most 500 documents/, (count) => check(Array(count).fill(0)));
boundary("checkedBytes", /1 MiB together/, (bytes) => check(shares(bytes, LIMITS.queryBytes)));

async function spend(method: string, total: number) {
  const budget = new ReplyBudget();
  for (const amount of shares(total, Math.ceil(total / 3))) await budget[method](amount);
}

boundary("replyNodes: spent", /100000 objects/, (count) => spend("spendNodes", count));
boundary("replyNodes: expected", /100000 objects/, (count) => spend("expectNodes", count));
boundary("replyReads", /5000 stored files/, (count) => spend("spendReads", count));
boundary("replyContentBytes", /24 MiB of file content/, (bytes) => spend("spendContent", bytes));
boundary("replyContentBytes: from the database", /over 24 MiB/, (bytes) => {
  vi.stubGlobal("fetch", async () => new Response("{}", { headers: { "content-length": String(bytes) } }));
  onTestFinished(() => void vi.unstubAllGlobals());
  return fetchFromDatabase("http://localhost", { body: JSON.stringify({ query: "select 1", params: [] }) });
});

const subscribe = (id: string) => JSON.stringify({ type: "subscribe", id, payload: { query: QUERY } });

boundary("nameLength: an operation's id", /at most 200 characters/, (length) =>
  readFrame(MODERN, subscribe("a".repeat(length))),
);

const workspace = await createWorkspace();

async function openSocket() {
  const raw = await readySocket({ url: consoleUrl(), cookie: workspace.editor.cookie });
  onTestFinished(() => raw.socket.close());
  return raw;
}

boundary("subscriptionVariableBytes", /at most 16 KiB/, async (bytes) => {
  const raw = await openSocket();
  const variables = jsonOfBytes(bytes, (unused) => ({ slug: workspace.slug, unused }));
  raw.start("1", "subscription ($slug: String) { fileChanged(workspaceSlug: $slug) { key } }", {
    variables,
    extensions: { resume: true },
  });
  const { type, payload } = await eventually(() => raw.frames.find(({ id }) => id === "1") ?? false);
  raise(type === "error" && payload[0]);
});

boundary("operationsPerSocket", /at most 200 operations/, async (count) => {
  const raw = await openSocket();
  const holder = new pg.Client(stackAddress().databaseUrl);
  await holder.connect();
  try {
    // Each operation begins by reading its session, so none can end.
    await holder.query("begin; lock table sessions");
    for (let id = 0; id < count; id++) raw.send(subscribe(`${id}`));
    raw.send({ type: "ping" });
    await raw.take("pong");
    for (let id = 0; id < count; id++) raw.send({ type: "complete", id: `${id}` });
  } finally {
    await holder.end();
  }
  raise(raw.ofType("error")[0]?.payload[0]);
});
