import { serverAudits } from "graphql-http";
import { beforeAll, describe, expect, test } from "vitest";
import {
  anonymous,
  consoleUrl,
  createWorkspace,
  openWebapp,
  publish,
  request,
  startOwnStack,
} from "../support/index.ts";

const ME = "{ me { user { id } } }";
let ws: Awaited<ReturnType<typeof createWorkspace>>;
beforeAll(async () => {
  ws = await createWorkspace();
});

describe("the graphql-http audits", () => {
  const audits = serverAudits({ url: () => `${consoleUrl().replace("veranda.localhost", "127.0.0.1")}/graphql` });
  test("are 61", () => expect(audits).toHaveLength(61));
  test.each(audits)("$name", async (audit) => {
    const result = await audit.fn();
    expect(result.status, result.reason).toBe("ok");
  });
});

test("a cookie counts only with the console's own Origin", async () => {
  const webapp = new URL((await publish(ws, { "index.html": "" })).url).origin;
  for (const origin of [webapp, "null", null]) {
    const { status, headers } = await ws.admin.raw(ME, {}, { headers: { origin } });
    expect([status, headers.get("access-control-allow-origin")]).toEqual([403, null]);
  }
  const preflight = await request(`${consoleUrl()}/graphql`, {
    method: "OPTIONS",
    headers: { origin: webapp, "access-control-request-method": "POST" },
  });
  expect([preflight.status, preflight.headers.get("access-control-allow-origin")]).toEqual([403, null]);
});

test.each([
  ["{ me {", "VALIDATION_ERROR"],
  ["{ noSuchField }", "VALIDATION_ERROR"],
  ['mutation { deleteWebapp(input: { id: "1" }) { success } }', "VALIDATION_ERROR"],
  ["query ($page: Int!) { webapps(page: $page) { totalItems } }", "VALIDATION_ERROR"],
  ["{ webapps(page: 0) { totalItems } }", "VALIDATION_ERROR"],
  ['{ webapp(workspaceSlug: "WS", slug: "\\u0000") { id } }', "VALIDATION_ERROR"],
  ['{ workspace(slug: "WS") { invitations { totalItems } } }', "PERMISSION_DENIED"],
  ['{ webapps(workspaceSlug: "WS") { items { files(ref: "gone") { path } } } }', "NOT_FOUND"],
])("%s fails with %s", async (query, code) => {
  await publish(ws, { "index.html": "" });
  const { errors } = await ws.viewer.raw(query.replace("WS", ws.slug));
  expect(errors[0].extensions).toEqual({ code });
});

test.each(["text/plain;charset=UTF-8", null])("a POST of type %s is told to send JSON, on both hosts", async (type) => {
  const webapp = await openWebapp(ws.viewer, await publish(ws, { "index.html": "" }));
  for (const client of [ws.viewer, webapp]) {
    const { status, errors } = await client.raw(ME, {}, { headers: { "content-type": type } });
    expect([status, errors]).toMatchObject([
      415,
      [{ message: expect.stringContaining("application/json"), extensions: { code: "VALIDATION_ERROR" } }],
    ]);
  }
});

test("an unknown token is refused, not taken for a stranger", async () => {
  const { status, errors } = await anonymous().raw(ME, {}, { headers: { authorization: "Bearer junk" } });
  expect([status, errors[0].extensions.code]).toEqual([401, "PERMISSION_DENIED"]);
});

test("an internal error is masked, and logged as JSON under its request id with no secret", async ({
  onTestFinished,
}) => {
  const lines: string[] = [];
  const stack = await startOwnStack({ onLog: ({ message }) => lines.push(message) });
  onTestFinished(stack.stop);
  const own = await stack.createWorkspace();
  await stack.sql("alter table webapps rename to mislaid");
  const { errors, headers } = await own.viewer.raw(
    `{ webapp(workspaceSlug: "${own.slug}", slug: "hush-hush") { id } }`,
  );

  const requestId = headers.get("x-request-id");
  expect(errors).toMatchObject([{ path: ["webapp"], extensions: { code: "INTERNAL_ERROR", requestId } }]);
  expect(JSON.stringify(errors)).not.toMatch(/relation|select/);
  await stack.eventually(() => lines.length > 0);
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([
    { level: "error", requestId, error: 'relation "webapps" does not exist' },
  ]);
  expect(lines.join()).not.toContain("hush-hush");
  expect(lines.join()).not.toContain(new URL(stack.databaseUrl).password);
});
