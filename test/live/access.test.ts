import { expect, test } from "vitest";
import { filesOf } from "../files/support.ts";
import { NEW_PASSWORD, newToken } from "../people/operations.ts";
import { consoleUrl, createWorkspace, publish, sql } from "../support/index.ts";
import { expectAnswer, expectEvents, FILE_CHANGES, listenOn, onEach, refusal, setScene } from "./scene.ts";

const WRITE = `mutation ($slug: String!, $path: String!) {
  writeFileContent(input: { workspaceSlug: $slug, filePath: $path, content: "x" }) { success errors }
}`;
const WHO = "{ me { user { id } } }";
const isUser = ({ id }) => ({ data: { me: { user: { id } } } });
const onSockets = (ways) => ways.filter(({ transport }) => transport !== "graphql-sse");

test("queries and mutations run as the caller, whose own subscription hears of them", async () => {
  const { slug, workspace, everyWay } = await setScene();
  const ways = everyWay();
  const streams = await listenOn(ways, FILE_CHANGES, { slug });
  await expectAnswer(ways, WHO, {}, isUser(workspace.editor));
  for (const way of ways) {
    await expectAnswer([way], WRITE, { slug, path: way.name }, { data: { writeFileContent: { success: true } } });
  }
  await expectEvents(
    streams,
    ways.map(({ name }) => ({ key: name })),
  );
});

test("a viewer follows and cannot write", async () => {
  const { slug, workspace, everyWay, inWebapp, inConsole, files } = await setScene();
  const ways = everyWay(await inWebapp(workspace.viewer), inConsole(workspace.viewer));
  const streams = await listenOn(ways, FILE_CHANGES, { slug });
  const denied = { data: { writeFileContent: { errors: ["PERMISSION_DENIED"] } } };
  await expectAnswer(ways, WRITE, { slug, path: "viewer's" }, denied);
  await files.write("admin's", "x");
  await expectEvents(streams, [{ key: "admin's" }]);
});

test("an outsider, and a webapp or token of another workspace, find nothing", async () => {
  const { slug, workspace, everyWay, inConsole, files } = await setScene();
  const other = await createWorkspace();
  await other.addMember(workspace.editor, "ADMIN");
  const confined = everyWay("webapp", "token");
  const ways = [...confined, ...everyWay(inConsole(workspace.viewer))];
  for (const field of ["fileChanged", "datasetChanged", "pipelineRunUpdated"]) {
    const query = `subscription { ${field}(workspaceSlug: "${other.slug}", after: "0") { cursor } }`;
    await expectAnswer(ways, query, {}, refusal("NOT_FOUND", "You have no workspace"));
  }
  await expectAnswer(ways, `{ currentCursor(workspaceSlug: "${other.slug}") }`, {}, refusal("NOT_FOUND"));
  const written = { data: { writeFileContent: { success: false } } };
  await expectAnswer(ways, WRITE, { slug: other.slug, path: "a" }, written);

  const own = await listenOn(confined, FILE_CHANGES);
  const both = everyWay("cookie");
  const here = await listenOn(both, FILE_CHANGES, { slug });
  const there = await listenOn(both, FILE_CHANGES, { slug: other.slug });
  await filesOf(other.admin, other.slug).write("there", "x");
  await files.write("here", "x");
  await expectEvents([...own, ...here], [{ key: "here" }]);
  await expectEvents(there, [{ key: "there" }]);
  await expectAnswer(both, FILE_CHANGES, {}, refusal("VALIDATION_ERROR", "Give a workspaceSlug"));
});

test("a cookie counts only with its host's own Origin, and on its own host", async () => {
  const { slug, workspace, visitors, everyWay } = await setScene();
  const sibling = await publish(workspace, { "index.html": "Sibling" });
  const strangers = [null, "null", new URL(sibling.url).origin].flatMap((origin) => [
    { ...visitors.webapp, origin },
    { ...visitors.cookie, origin },
  ]);
  const ways = everyWay(...strangers, { ...visitors.webapp, origin: consoleUrl() });
  await expectAnswer(ways, FILE_CHANGES, { slug }, { status: 403, ...refusal("PERMISSION_DENIED", "Origin") });
  const misplaced = everyWay({ ...visitors.webapp, url: sibling.url }, { ...visitors.cookie, url: sibling.url });
  await expectAnswer(misplaced, FILE_CHANGES, { slug }, { status: 401 });
  const open = await publish(workspace, { "index.html": "Public" }, { isPublic: true });
  await expectAnswer(everyWay({ ...visitors.webapp, url: open.url }), FILE_CHANGES, { slug }, { status: 404 });
});

test("the gate judges every field of every kind of operation, and a refusal leaves the socket open", async () => {
  const { slug, everyWay } = await setScene({ scopes: ["DATASETS_READ"] });
  const ways = everyWay("webapp");
  const closed = [
    [FILE_CHANGES, "FILES_READ"],
    ["subscription { pipelineRunUpdated { cursor } }", "PIPELINES_READ"],
    ["subscription { datasetChanged: fileChanged { cursor } }", "FILES_READ"],
    [
      "subscription { ...datasetChanged } fragment datasetChanged on Subscription { fileChanged { key } }",
      "FILES_READ",
    ],
    ["subscription { datasetChanged { dataset { workspace { members { totalItems } } } } }", "Workspace.members"],
    [WHO, "USER_READ"],
    [WRITE, "FILES_WRITE"],
  ];
  for (const [query, named] of closed) {
    await onEach(ways, async (way) => {
      const answer = await way.run(query, { slug, path: "a" });
      expect(answer).toMatchObject(refusal("PERMISSION_DENIED", named));
      expect(answer.status).toBe(way.transport === "graphql-sse" ? 403 : undefined);
    });
  }
  await listenOn(ways, "subscription { datasetChanged { cursor } }");
});

test("a bad or oversized operation is refused as over HTTP", async () => {
  const { everyWay } = await setScene();
  const ways = everyWay("webapp", "token");
  const deep = `${"dataset { latestVersion { ".repeat(8)} id ${"} }".repeat(8)}`;
  const wide = Array.from({ length: 1001 }, (_, index) => `a${index}: key`).join(" ");
  const operations = [
    ["subscription {", "Syntax Error"],
    ["subscription { nothing }", "Cannot query field"],
    ["subscription { __typename }", "introspection"],
    ["subscription { fileChanged { key } datasetChanged { kind } }", "only one top level field"],
    ["subscription { fileChanged @skip(if: true) { key } }", "@skip"],
    ["subscription ($runId: UUID!) { pipelineRunUpdated(runId: $runId) { cursor } }", "runId"],
    ["query ($id: UUID!) { pipelineRun(id: $id) { id } }", "UUID!"],
    [`subscription { datasetChanged { ${deep} } }`, "15"],
    [`subscription { fileChanged { ${wide} } }`, "1000"],
    [`subscription { fileChanged { key } } # ${"x".repeat(100 * 1024)}`, "100 KiB"],
  ];
  for (const [query, message] of operations) await expectAnswer(ways, query, {}, refusal("VALIDATION_ERROR", message));
  const tooLong = refusal("VALIDATION_ERROR", "16 KiB");
  await expectAnswer(ways, FILE_CHANGES, { prefix: "x".repeat(17_000) }, tooLong);
  await expectAnswer(ways, FILE_CHANGES, { prefix: "é".repeat(9000) }, tooLong);
  await expectAnswer(ways, "query A { __typename } query B { __typename }", {}, refusal("VALIDATION_ERROR"));
});

test("a subscription over HTTP that accepts no stream is told what it needs", async () => {
  const { slug, workspace } = await setScene();
  const answer = await workspace.editor.raw(FILE_CHANGES, { slug }, { headers: { accept: "application/json" } });
  expect(answer).toMatchObject({ status: 406, ...refusal("VALIDATION_ERROR", "text/event-stream") });
});

test("a tool without a valid token is turned away", async () => {
  const { slug, visitors, everyWay } = await setScene();
  const cases = [
    [{ url: consoleUrl() }, /Sign in/],
    [{ url: consoleUrl(), token: "vrd_unknown" }, /unknown or revoked/],
    [{ ...visitors.cookie, token: "vrd_unknown" }, /unknown or revoked/],
  ];
  for (const [visitor, reason] of cases) {
    await onEach(everyWay(visitor), async (way) => {
      const answer = await way.run(FILE_CHANGES, { slug });
      if (way.transport === "graphql-sse") expect(answer).toMatchObject(refusal("PERMISSION_DENIED", reason));
      else expect(answer).toEqual({ code: 4403, reason: expect.stringMatching(reason) });
    });
  }
});

test("a token grants nothing on a webapp's host", async () => {
  const { workspace, webapp, visitors, everyWay } = await setScene({ scopes: ["USER_READ"] });
  const { token } = await newToken(workspace.admin, workspace);
  const alone = everyWay({ url: webapp.url, origin: new URL(webapp.url).origin, token });
  await expectAnswer(alone, WHO, {}, { status: 401 });
  const ways = everyWay({ ...visitors.webapp, token });
  await expectAnswer(ways, WHO, {}, isUser(workspace.editor));
  await expectAnswer(ways, FILE_CHANGES, {}, refusal("PERMISSION_DENIED", "FILES_READ"));
});

test("passwords do not travel over a socket", async () => {
  const { workspace, everyWay } = await setScene();
  const { id, email, password } = workspace.editor;
  const account = () => sql("select password_hash, last_login from users where id = $1", [id]);
  const before = await account();
  for (const call of [
    `login(input: { email: "${email}", password: "${password}" })`,
    `changePassword(input: { currentPassword: "${password}", newPassword: "${NEW_PASSWORD}" })`,
  ]) {
    await onEach(onSockets(everyWay("cookie")), async (way) =>
      expect(JSON.stringify(await way.run(`mutation { ${call} { success message } }`))).toContain("HTTP POST"),
    );
  }
  expect(await account()).toEqual(before);
});
