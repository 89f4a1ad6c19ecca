import { join } from "node:path";
import { afterAll, afterEach, describe, expect, test } from "vitest";
import { backUp } from "../../src/cli/backup/back-up.ts";
import { Calls } from "../../src/cli/backup/objects/calls.ts";
import { encodeBatch } from "../../src/contracts/backup.ts";
import { LIMITS } from "../../src/contracts/limits.ts";
import { SCRYPT_COST } from "../../src/contracts/passwords.ts";
import { installationOf, quietly } from "../backup/support.ts";
import { filesOf, mutate } from "../files/support.ts";
import { addPipeline } from "../pipelines/support.ts";
import { temporaryFolder } from "../support/folders.ts";
import { eventually, request } from "../support/index.ts";
import { sha256, upload } from "../webapps/operations.ts";
import { ASLEEP, type Fault, startStrictStack } from "./strict-stack.ts";

const stack = await startStrictStack();
const workspace = await stack.createWorkspace();
const { slug, editor } = workspace;
const files = filesOf(editor, slug);
afterAll(stack.stop);
afterEach(async () => {
  await stack.inject(null);
  await stack.limitSubrequests(10_000);
  const broken = stack.brokenRules();
  stack.logs.length = 0;
  expect(broken).toEqual([]);
});

const refusedBy = (code: string, message = "") => ({ status: 400, body: { code, message } });

describe("Neon", () => {
  const NOT_RUN: [string, Fault["reply"]][] = [
    ["a compute that failed to wake", ASLEEP],
    ["a server that is starting", refusedBy("57P03")],
    ["a full pooler", refusedBy("08P01", "query_wait_timeout")],
    ["a deadlock", refusedBy("40P01")],
  ];
  const UNCERTAIN: [string, Fault["reply"]][] = [
    ["a lost connection", undefined],
    ["an answer that breaks off", "cut"],
    ["a gateway's error", { status: 502, body: {} }],
    ["an error without a code", refusedBy("", "connection closed")],
    ["a shutdown", refusedBy("57P01")],
  ];
  const TOKEN = "mutation ($input: GenerateWorkspaceTokenInput!) { generateWorkspaceToken(input: $input) { success } }";
  async function makeToken(name: string, fault: Omit<Fault, "target">) {
    await stack.inject({ target: "database", matching: "insert into ..workspace_tokens", times: 1, ...fault });
    const { errors } = await editor.raw(TOKEN, { input: { slug, name } });
    const rows = await stack.sql("select from workspace_tokens where name = $1", [name]);
    return { error: errors?.[0].message, rows: rows.length, strikes: await stack.strikes() };
  }
  const LIST = `{ workspace(slug: "${slug}") { bucket { objects { items { key } } } } }`;
  const breakList = (fault: Partial<Fault>) =>
    stack.inject({ target: "database", when: "before", matching: "bucket_objects", ...fault });

  test.each([...NOT_RUN, ...UNCERTAIN])("a read is sent again after %s", async (_, reply) => {
    await breakList({ reply, times: 1 });
    expect(await editor.raw(LIST)).toMatchObject({ status: 200, errors: undefined });
    expect(await stack.strikes()).toBe(1);
  });

  test.each(NOT_RUN)("a write is sent again after %s", async (name, reply) => {
    expect(await makeToken(name, { when: "before", reply })).toEqual({ error: undefined, rows: 1, strikes: 1 });
  });

  test.each(UNCERTAIN)("a write that may have committed is not sent again after %s", async (name, reply) => {
    const error = expect.stringContaining("database cannot be reached");
    expect(await makeToken(name, { when: "after", reply })).toEqual({ error, rows: 1, strikes: 1 });
  });

  test("a change whose answer was lost sets off its work without waiting for cron", async () => {
    const { id } = await addPipeline(workspace);
    await stack.inject({ target: "database", when: "after", matching: "PIPELINE_RUN_CREATED", times: 1 });
    await expect(mutate(editor, "runPipeline", { id, config: {} })).rejects.toThrow("cannot be reached");
    const unhandled = "select from events where type = 'PIPELINE_RUN_CREATED' and handled_at is null";
    await eventually(async () => (await stack.sql(unhandled)).length === 0, 5000);
  });

  test("a reply that is too large is the request's fault, and no outage", async () => {
    await breakList({ reply: { status: 507, body: { message: "response is too large" } } });
    expect((await editor.raw(LIST)).errors).toMatchObject([{ message: expect.stringContaining("smaller pages") }]);
    expect(await stack.strikes()).toBe(1);
  });
});

describe("R2", () => {
  test("uploads of one content at once all succeed, though a key takes one write a second", async () => {
    const replies = await Promise.all([1, 2, 3].map(() => upload(editor, slug, "the same")));
    expect(replies.map(({ status }) => status)).toEqual([201, 201, 201]);
  });

  test("after a write that stored nothing, bytes at hand are written again, and a stream is asked for again", async () => {
    const spoil = async (content: string) => (await upload(editor, slug, "other bytes", sha256(content))).status;
    expect([await spoil("inline"), await spoil("streamed")]).toEqual([400, 400]);
    const [webapp, streamed] = await Promise.all([
      stack.publish(workspace, { "index.html": "inline" }, { isPublic: true }),
      upload(editor, slug, "streamed"),
    ]);
    expect(await (await request(webapp.url)).text()).toContain("inline");
    expect([streamed.status, streamed.headers.has("retry-after")]).toEqual([503, true]);
  });

  test("a passing error fails neither a write nor a read", async () => {
    await stack.inject({ target: "r2", when: "before", times: 1 });
    expect(await files.write("a.txt", "text")).toMatchObject({ success: true });
    await stack.inject({ target: "r2", when: "before", times: 1 });
    expect(await files.read("a.txt")).toMatchObject({ content: "text" });
  });

  test.each(["r2", "cache"] as const)("a public site outlasts a passing error of %s", async (target) => {
    const { url } = await stack.publish(workspace, { "index.html": target }, { isPublic: true });
    await stack.inject({ target, when: "before", times: 2 });
    expect(await (await request(url)).text()).toContain(target);
    expect(await stack.strikes()).toBe(2);
  });

  test("a prefix is emptied though a page of its listing holds nothing", async () => {
    // With a name that is taken, the first try's zip would lie here too until it is swept.
    const { id } = await addPipeline(workspace, {}, { name: "Emptied" });
    const left = async () => Object.keys(await stack.objects(`workspaces/${workspace.id}/pipelines/${id}/`));
    expect(await left()).toHaveLength(1);
    expect(await mutate(workspace.admin, "deletePipeline", { id })).toMatchObject({ success: true });
    await expect.poll(left, { timeout: 5000 }).toEqual([]);
  });

  test("a backup has every object, though a page of the listing holds nothing and a read fails", async () => {
    await files.write("kept.txt", "text");
    const { length } = Object.keys(await stack.objects(""));
    await stack.inject({ target: "r2", when: "before", matching: "get", times: 1 });
    const { objects } = await backUp(await installationOf(stack), join(temporaryFolder(), "all.tar"), quietly());
    expect([objects, await stack.strikes()]).toEqual([length, 1]);
  });

  test("a restore may send a batch again within the second", async () => {
    const calls = new Calls(await installationOf(stack), new AbortController().signal);
    const batch = await encodeBatch([{ key: "restored", size: 4, bytes: Buffer.from("text") }]).bytes();
    await Promise.all([1, 2].map(() => calls.json("/objects/write", batch)));
    expect(await stack.objects("restored")).toEqual({ restored: 4 });
  });
});

describe("Durable Objects", () => {
  test("while they restart, a change succeeds and the health report names them, and then all is well", async () => {
    const admin = await stack.admin();
    async function failing(): Promise<string[]> {
      const { checks } = await (await admin.fetch("/admin/health")).json();
      return checks.filter(({ status }) => status === "down").map(({ name }) => name);
    }
    await stack.inject({ target: "objects", when: "before" });
    expect(await files.write("meanwhile.txt", "text")).toMatchObject({ success: true });
    expect(await failing()).toEqual(["durableObjects", "metrics"]);
    await stack.inject(null);
    expect(await failing()).toEqual([]);
  });

  test("the monitor keeps its figures through a restart", async () => {
    const admin = await stack.admin();
    const counted = async () =>
      (await admin.gql("{ metrics(range: HOUR) { consoleTraffic { requests } } }")).metrics.consoleTraffic.requests;
    const before = await counted();
    await stack.miniflare.unsafeEvictDurableObject("veranda-api", "Monitor", { name: "monitor" });
    expect(await counted()).toBeGreaterThan(before);
  });
});

describe("Workers", () => {
  test("a password costs no more than scrypt may there", async () => {
    const { N, r, p } = SCRYPT_COST;
    expect(N * r * p).toBeLessThanOrEqual(2 ** 20);
    await stack.signIn(editor.email, editor.password);
  });

  test("the signed URLs of the longest path fit in 16 KB", async () => {
    const path = `${'地"/'.repeat(LIMITS.pathBytes / 5)}name`;
    await files.upload(path, "text");
    expect(await (await files.download(path)).text()).toBe("text");
  });

  test("a request that runs out of subrequests is told so, and each of its changes is whole or absent", async () => {
    await stack.limitSubrequests(20);
    const write = (n: number) =>
      `w${n}: createBucketFolder(input: { workspaceSlug: "${slug}", folderKey: "many-${n}" }) { success message }`;
    const { data, errors } = await editor.raw(`mutation { ${Array.from({ length: 20 }, (_, n) => write(n))} }`);
    expect(JSON.stringify([data, errors])).toContain("Split it into several");
    await stack.limitSubrequests(10_000);
    const [{ rows, events }] =
      await stack.sql(`select (select count(*) from bucket_objects where path like 'many-%') as rows,
      (select count(*) from events where data ->> 'key' like 'many-%') as events`);
    expect([Number(rows) > 0, rows]).toEqual([true, events]);
    expect(stack.brokenRules().length).toBeGreaterThan(0);
    stack.logs.length = 0;
  });
});
