import { beforeAll, expect, test } from "vitest";
import { createWorkspace, eventually, openWebapp, publish, request, sql } from "../support/index.ts";
import { describeWebapp, mutate, sha256, update, upload } from "./operations.ts";

let ws;
beforeAll(async () => {
  ws = await createWorkspace();
});

const DRAFT = "draft { id revision message baseVersionId isOutdated previewUrl changes { items { kind path } } }";
const files = (contents) => Object.entries(contents).map(([path, content]) => ({ path, content }));
const save = (webapp, input) =>
  mutate(ws.editor, "saveWebappDraft", { webappId: webapp.id, ...input }, `skipped ${DRAFT}`);
const publishDraft = (draft, more = {}) => mutate(ws.editor, "publishWebappDraft", { draftId: draft.id, ...more });
const look = (webapp, fields) => describeWebapp(ws.viewer, ws.slug, webapp.slug, fields);
const contents = async (webapp, ref = null) => {
  const found = await look(webapp, `files(ref: ${JSON.stringify(ref)}) { path content }`);
  return Object.fromEntries(found.files.map(({ path, content }) => [path, content]));
};

test("a draft is previewed as it is saved, with the webapp's scopes, while viewers see the published version", async () => {
  const webapp = await publish(ws, { "index.html": "live", "a.txt": "a" }, { scopes: ["USER_READ"] });
  const { draft, skipped } = await save(webapp, { files: files({ "index.html": "one", ".env": "KEY=1" }) });
  expect([draft.revision, skipped]).toEqual([1, [".env"]]);
  const preview = await openWebapp(ws.viewer, { url: draft.previewUrl });
  const site = await openWebapp(ws.viewer, webapp);
  const text = async (client, path = "/") => (await client.fetch(path)).text();
  expect([await text(preview), await text(site)]).toEqual([
    expect.stringMatching(/OPENHEXA.*one$/),
    expect.stringMatching(/live$/),
  ]);

  await upload(ws.editor, ws.slug, "uploaded");
  const uploadedFiles = [{ path: "b.txt", sha256: sha256("uploaded") }];
  const next = await save(webapp, {
    draftId: draft.id,
    revision: 1,
    uploadedFiles,
    filesToDelete: ["a.txt"],
    message: "Redo",
  });
  expect(next.draft).toMatchObject({ revision: 2, previewUrl: draft.previewUrl });
  expect(next.draft.changes.items.map(({ kind }) => kind)).toEqual(["REMOVED", "ADDED", "MODIFIED"]);
  expect([await text(preview, "/b.txt"), (await preview.fetch("/a.txt")).status]).toEqual(["uploaded", 404]);
  expect((await preview.gql("{ me { user { email } } }")).me.user.email).toBe(ws.viewer.email);
  expect((await preview.raw('{ pipelines(workspaceSlug: "x") { totalItems } }')).status).toBe(403);
  const fromLive = { headers: { origin: new URL(webapp.url).origin } };
  expect((await preview.raw("{ __typename }", {}, fromLive)).status).toBe(403);

  expect((await publishDraft(draft, { revision: 2 })).success).toBe(true);
  expect(await look(webapp, "drafts { id } version { message added }")).toEqual({
    drafts: [],
    version: { message: "Redo", added: 1 },
  });
  expect(await contents(webapp)).toEqual({ "index.html": "one", "b.txt": "uploaded" });
  await eventually(async () => (await preview.fetch("/")).status === 404, 5000);
});

test("a preview's address opens nothing by itself, even of a public webapp, whose preview has no API either", async () => {
  const webapp = await publish(ws, { "index.html": "live" }, { isPublic: true, scopes: ["USER_READ"] });
  const { previewUrl: url } = (await save(webapp, { files: files({ "index.html": "next" }) })).draft;
  expect((await request(url)).status).toBe(401);
  await expect(openWebapp(ws.outsider, { url })).rejects.toThrow("403");
  const elsewhere = await openWebapp(ws.viewer, await publish(ws, { "index.html": "" }));
  expect((await elsewhere.fetch(url)).status).toBe(401);
  expect((await (await openWebapp(ws.viewer, { url })).raw("{ me { user { id } } }")).status).toBe(404);
});

test("a frame signs in through the console, for a member, with a token for that browser alone", async () => {
  const webapp = await publish(ws, { "index.html": "inside" });
  const framed = { "sec-fetch-mode": "navigate", "sec-fetch-dest": "iframe" };
  const asking = await request(`${webapp.url}?q=</script>`, { headers: framed });
  const [, message] = /parent\.postMessage\((\{.*\}),/.exec(await asking.text());
  const { next, state } = JSON.parse(message);
  const nonce = asking.headers.getSetCookie()[0].split(";")[0];
  const signIn = (client, input = {}) => mutate(client, "signInWebappFrame", { next, state, ...input }, "url");

  expect((await signIn(ws.outsider)).errors).toEqual(["WEBAPP_NOT_FOUND"]);
  for (const other of ["https://example.org/", "nonsense", webapp.url.replace(/:\d+/, ":1")]) {
    expect((await signIn(ws.viewer, { next: other })).errors).toEqual(["WEBAPP_NOT_FOUND"]);
  }
  const { url } = await signIn(ws.viewer);
  const stolen = await request(url, { headers: { ...framed, cookie: `${nonce}x` } });
  expect(stolen.headers.getSetCookie()).toEqual([]);
  const back = await request(url, { headers: { ...framed, cookie: nonce } });
  expect(back.headers.get("location")).toBe(next);
  const page = await request(next, { headers: { ...framed, cookie: back.headers.getSetCookie()[0].split(";")[0] } });
  expect(await page.text()).toContain("inside");
});

test("of saves on one revision exactly one lands, and a bad save leaves the draft as it was", async () => {
  const webapp = await publish(ws, { "index.html": "live" });
  const { draft } = await save(webapp, {});
  const racing = ["a", "b", "c", "d"].map((name) =>
    save(webapp, { draftId: draft.id, revision: 1, files: files({ [name]: name }) }),
  );
  expect((await Promise.all(racing)).flatMap(({ errors }) => errors)).toEqual(Array(3).fill("OUTDATED_VERSION"));
  expect((await publishDraft(draft, { revision: 1 })).errors).toEqual(["OUTDATED_VERSION"]);
  const uploadedFiles = [{ path: "x", sha256: sha256("live") }];
  for (const [input, error] of [
    [{ filesToDelete: ["index.html"] }, "INDEX_REQUIRED"],
    [{ files: files({ "../x": "" }) }, "INVALID_PATH"],
    [{ files: files({ x: "" }), uploadedFiles }, "DUPLICATE_PATH"],
    [{ uploadedFiles: [{ path: "x", sha256: sha256("never sent") }] }, "CONTENT_MISSING"],
    [{ webappId: (await publish(ws, { "index.html": "" })).id }, "DRAFT_NOT_FOUND"],
  ]) {
    expect((await save(webapp, { draftId: draft.id, ...input })).errors).toEqual([error]);
  }
  expect((await look(webapp, "drafts { revision fileCount }")).drafts).toEqual([{ revision: 2, fileCount: 2 }]);
});

test("an outdated draft is published only once its author has chosen how", async () => {
  const webapp = await publish(ws, { "index.html": "1", theirs: "1", both: "1", gone: "1" });
  const mine = { files: files({ both: "mine" }), filesToDelete: ["gone"] };
  const { draft } = await save(webapp, mine);
  await update(ws.admin, { id: webapp.id, files: files({ theirs: "2", both: "2", fresh: "2" }) });
  const { draft: late } = await save(webapp, { ...mine, baseVersionId: draft.baseVersionId });
  expect(late.isOutdated).toBe(true);
  expect((await publishDraft(draft)).errors).toEqual(["OUTDATED_VERSION"]);

  expect((await save(webapp, { draftId: draft.id, rebase: true })).draft.isOutdated).toBe(false);
  await publishDraft(draft);
  expect(await contents(webapp)).toEqual({ "index.html": "1", theirs: "2", both: "mine", fresh: "2" });
  await publishDraft(late, { force: true });
  expect(await contents(webapp)).toEqual({ "index.html": "1", theirs: "1", both: "mine" });
  expect((await publishDraft(late)).errors).toEqual(["DRAFT_NOT_FOUND"]);
});

test("a webapp can begin with a draft, or with nothing", async () => {
  await upload(ws.editor, ws.slug, "soon");
  const input = {
    workspaceSlug: ws.slug,
    name: "Soon",
    draft: true,
    files: [{ path: "index.html", sha256: sha256("soon") }],
  };
  const { webapp, draft } = await mutate(
    ws.editor,
    "deployWebapp",
    { ...input, isPublic: true },
    `webapp { slug url } ${DRAFT}`,
  );
  const page = await request(webapp.url);
  expect([page.status, await page.text()]).toEqual([404, expect.stringContaining("No published version")]);
  expect([await contents(webapp), await contents(webapp, draft.id)]).toEqual([{}, { "index.html": "soon" }]);
  await publishDraft(draft);
  expect(await contents(webapp)).toEqual({ "index.html": "soon" });

  const source = { unpublished: true };
  const bare = await mutate(
    ws.editor,
    "createWebapp",
    { workspaceSlug: ws.slug, name: "Bare", source },
    "webapp { id slug }",
  );
  expect(await look(bare.webapp, "version { id } versions { totalItems }")).toEqual({
    version: null,
    versions: { totalItems: 0 },
  });
  await update(ws.editor, { id: bare.webapp.id, files: files({ "index.html": "now" }) });
  expect(await contents(bare.webapp)).toEqual({ "index.html": "now" });
});

test("a webapp has at most 100 drafts", async () => {
  const webapp = await publish(ws, { "index.html": "" });
  const { draft } = await save(webapp, {});
  await sql(
    `insert into webapp_drafts (webapp_id, shards, file_count, size, message, author_id, revision)
    select webapp_id, shards, file_count, size, message, author_id, 1 from webapp_drafts, generate_series(1, 98) where id = $1`,
    [draft.id],
  );
  expect([(await save(webapp, {})).errors, (await save(webapp, {})).errors]).toEqual([[], ["LIMIT_EXCEEDED"]]);
  await mutate(ws.editor, "deleteWebappDraft", { draftId: draft.id });
  expect((await save(webapp, {})).errors).toEqual([]);
});
