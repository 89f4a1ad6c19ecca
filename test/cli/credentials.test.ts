import { hash } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { connect } from "../live/transports.ts";
import {
  approveLogin,
  attempt,
  commandToken,
  finishLogin,
  foreignToken,
  holderOf,
  mutate,
  newToken,
  whoIs,
} from "../people/operations.ts";
import { createClient, SESSION_COOKIE } from "../support/client.ts";
import {
  admin,
  anonymous,
  consoleUrl,
  createWorkspace,
  openWebapp,
  publish,
  sql,
  withToken,
} from "../support/index.ts";

async function listen(transport, visitor, slug) {
  const connection = connect(transport, visitor);
  onTestFinished(connection.close);
  return connection.listen(`subscription { fileChanged(workspaceSlug: "${slug}") { key } }`);
}

test("a code works once, for 5 minutes, with its verifier, while its approver is signed in", async () => {
  const { editor, viewer } = await createWorkspace();
  const invalid = { errors: ["INVALID_CODE"], token: null };
  const approval = await approveLogin(editor);
  expect(await finishLogin({ ...approval, codeVerifier: "another" })).toMatchObject(invalid);
  const racers = await Promise.all([1, 2, 3, 4].map(() => finishLogin(approval)));
  expect(racers.filter(({ success }) => success)).toMatchObject([{ token: expect.stringMatching(/^vrs_/) }]);

  const late = await approveLogin(editor);
  await sql("update cli_logins set expires_at = expires_at - interval '301 seconds' where code_hash = $1", [
    hash("sha256", late.code),
  ]);
  expect(await finishLogin(late)).toMatchObject(invalid);

  const orphan = await approveLogin(viewer);
  await viewer.gql("mutation { logout { success } }");
  expect(await finishLogin(orphan)).toMatchObject(invalid);
  expect(await attempt(editor, "approveCliLogin", { codeChallenge: "short" })).toBe("INVALID_INPUT");
});

test("a login is a session of its own, which approves no other, and ends when it is revoked", async () => {
  const [workspace, other] = await Promise.all([createWorkspace(), createWorkspace()]);
  const { editor } = workspace;
  await other.addMember(editor, "VIEWER");
  const token = await commandToken(editor);
  const cli = withToken(token);
  expect((await cli.gql("{ workspaces { totalItems } }")).workspaces.totalItems).toBe(2);
  expect((await cli.raw("{ nodes { totalItems } }")).errors[0].message).toMatch(/installation admin/);
  expect((await withToken(await commandToken(await admin())).raw("{ nodes { totalItems } }")).errors).toBeUndefined();

  const challenge = { codeChallenge: "c".repeat(43) };
  for (const caller of [cli, anonymous(), (await newToken(editor, workspace)).client]) {
    expect(await attempt(caller, "approveCliLogin", challenge)).toBe("PERMISSION_DENIED");
  }
  expect(await whoIs(holderOf(`${SESSION_COOKIE}=${token}`))).toBeNull();
  expect((await withToken(editor.cookie.split("=")[1]).raw("{ __typename }")).status).toBe(401);

  const stream = await listen("graphql-ws", { url: consoleUrl(), token }, workspace.slug);
  const { sessions } = (await editor.gql("{ me { sessions { id current } } }")).me;
  expect(sessions.map(({ current }) => current)).toEqual([false, true]);
  await mutate(editor, "revokeSession", { id: sessions[0].id });
  expect(await cli.raw("{ __typename }")).toMatchObject({
    status: 401,
    errors: [{ message: expect.stringContaining("veranda login") }],
  });
  expect(JSON.stringify(await stream.ended(10_000))).toMatch(/Sign in again/);
});

test("a development cookie is for editors, opens one webapp's gate, and ends with its credential", async () => {
  const workspace = await createWorkspace();
  const { editor } = workspace;
  const [webapp, sibling] = await Promise.all(
    [1, 2].map(() => publish(workspace, { "index.html": "" }, { scopes: ["FILES_READ", "USER_READ"] })),
  );
  const start = (caller) =>
    mutate(caller, "startWebappDevSession", { webappId: webapp.id }, "devCookie: cookie origin");
  expect((await start(workspace.viewer)).errors).toEqual(["PERMISSION_DENIED"]);
  expect((await start(workspace.outsider)).errors).toEqual(["WEBAPP_NOT_FOUND"]);
  expect((await start(await foreignToken(workspace))).errors).toEqual(["WEBAPP_NOT_FOUND"]);
  await expect(start(await openWebapp(editor, webapp))).rejects.toThrow(/PERMISSION_DENIED/);

  const [cli, token] = [withToken(await commandToken(editor)), await newToken(editor, workspace)];
  const endings = [
    [cli, () => cli.gql("mutation { logout { success } }")],
    [token.client, () => mutate(editor, "revokeWorkspaceToken", { id: token.id })],
  ];
  for (const [caller, end] of endings) {
    const { devCookie: cookie, origin } = await start(caller);
    const page = createClient(origin, { cookie });
    expect(await whoIs(page)).toBe(editor.email);
    expect((await page.raw("{ pipelines { totalItems } }")).status).toBe(403);
    expect((await createClient(new URL(sibling.url).origin, { cookie }).raw("{ __typename }")).status).toBe(401);
    const stream = await listen("graphql-ws", { url: origin, cookie }, workspace.slug);
    await end();
    expect((await page.raw("{ __typename }")).status).toBe(401);
    expect(JSON.stringify(await stream.ended(10_000))).toMatch(/Sign in again/);
  }
  await start(editor);
  expect((await editor.gql("{ me { sessions { id } } }")).me.sessions).toHaveLength(1);
});
