import { expect, onTestFinished, test } from "vitest";
import { SCOPES } from "../../src/contracts/scopes.ts";
import { INSTALLATION } from "../../src/events/types.ts";
import { audit, button, confirmDialog, expectText, fill, HTML_NAME, useConsole } from "../console/support.ts";
import { recorded } from "../events/log.ts";
import { filesOf } from "../files/support.ts";
import { FILE_CHANGES, listenOn, onEach, setScene } from "../live/scene.ts";
import { addPipeline, run, startByHand } from "../pipelines/support.ts";
import {
  admin,
  anonymous,
  createUser,
  createWorkspace,
  openWebapp,
  publish,
  request,
  sql,
  withToken,
} from "../support/index.ts";
import {
  apiLogin,
  attempt,
  commandToken,
  holderOf,
  invite,
  login,
  mutate,
  NEW_PASSWORD,
  newToken,
  onAccount,
  read,
  register,
  resetLinkFor,
  verdict,
  whoIs,
} from "./operations.ts";

const open = useConsole();
const act = async (client, field: string, user) => verdict(await onAccount(client, field, user));
const use = ({ token }, password = NEW_PASSWORD) => mutate(anonymous(), "useResetLink", { token, password });
const statusOf = async (client) => (await client.raw("{ __typename }")).status;

/** The next test file gets the stack with the one admin that it began with. */
async function twoAdmins() {
  const [first, second] = await Promise.all([admin(), createUser()]);
  await sql("update users set is_admin = true where id = $1", [second.id]);
  onTestFinished(
    async () => void (await sql("update users set is_admin = (id = $1), deactivated_at = null", [first.id])),
  );
  return [first, second];
}

test("deactivating ends all that acts for a user, and reactivating brings none of it back", async () => {
  const [root, scene] = await Promise.all([admin(), setScene()]);
  const { workspace, slug } = scene;
  const user = workspace.editor;
  await sql("update memberships set role = 'ADMIN' where user_id = $1", [user.id]);
  const pipeline = await addPipeline(workspace);
  const started = await startByHand((await run(user, pipeline.id)).run.id);
  const scheduled = await startByHand((await run(user, pipeline.id)).run.id);
  await sql("update pipeline_runs set user_id = null where id = $1", [scheduled.id]);
  const tokens = [scene.token.token, await commandToken(user), (await apiLogin(user)).access_token].map(withToken);
  const inWebapp = await openWebapp(user, scene.webapp);
  const uploads = await Promise.all(
    [user, tokens[0], started].map((each) => filesOf(each, slug).prepareUpload("late")),
  );
  const { invitationToken } = await invite(workspace, undefined, "ADMIN", user);
  const link = await resetLinkFor(root, user);
  const streams = await listenOn(scene.everyWay(), FILE_CHANGES, { slug });

  const { events } = await recorded(async () => [
    await act(root, "deactivateUser", user),
    await act(root, "deactivateUser", user),
  ]);
  const data = { userId: user.id, email: user.email };
  expect(events).toMatchObject([{ stream: INSTALLATION, type: "USER_DEACTIVATED", data, actor: { userId: root.id } }]);
  await onEach(streams, async (stream) => expect(JSON.stringify(await stream.ended(5000))).toMatch(/ended|revoked/));
  expect([await statusOf(started), await statusOf(scheduled)]).toEqual([401, 200]);
  for (const { uploadUrl } of uploads)
    expect((await request(uploadUrl, { method: "PUT", body: "x" })).status).toBe(403);
  expect(verdict(await login(user.email, user.password))).toBe("ACCOUNT_DEACTIVATED");
  expect(verdict(await login(user.email, "a guess"))).toBe("INVALID_CREDENTIALS");
  expect((await apiLogin(user)).status).toBe(403);
  expect(await act(root, "createResetLink", user)).toBe("ACCOUNT_DEACTIVATED");

  const back = await recorded(async () => [
    await act(root, "reactivateUser", user),
    await act(root, "reactivateUser", user),
  ]);
  expect(back.events).toMatchObject([{ type: "USER_REACTIVATED", data }]);
  expect(await whoIs(user)).toBeNull();
  expect(await Promise.all([...tokens, inWebapp].map(statusOf))).toEqual([401, 401, 401, 401]);
  expect([verdict(await register(invitationToken)), verdict(await use(link))]).toEqual([
    "INVALID_TOKEN",
    "INVALID_TOKEN",
  ]);
  expect(await read(holderOf((await login(user.email, user.password)).cookie), workspace, "slug")).toEqual({ slug });
});

test("a sign-in or a new token at the moment of a deactivation leaves nothing behind", async () => {
  const [root, { editor, slug }] = await Promise.all([admin(), createWorkspace()]);
  const token = () => attempt(editor, "generateWorkspaceToken", { slug });
  await Promise.all([login(editor.email, editor.password), token(), act(root, "deactivateUser", editor), token()]);
  const left =
    "select id from sessions where user_id = $1 union all select id from workspace_tokens where user_id = $1";
  expect(await sql(left, [editor.id])).toEqual([]);
});

test("one active admin stays, also when two deactivate each other at once", async () => {
  const [first, second] = await twoAdmins();
  const verdicts = await Promise.all([act(first, "deactivateUser", second), act(second, "deactivateUser", first)]);
  expect(verdicts.toSorted()).toEqual(["OK", "PERMISSION_DENIED"]);
  const last = verdicts[0] === "OK" ? first : second;
  expect(await act(last, "deactivateUser", last)).toBe("LAST_ADMIN");
  expect(await attempt(last, "setInstallationAdmin", { userId: last.id, isInstallationAdmin: false })).toBe(
    "LAST_ADMIN",
  );
  expect(await whoIs(last)).toBe(last.email);
});

test("only a signed-in installation admin acts on accounts", async () => {
  const [root, workspace] = await Promise.all([admin(), createWorkspace()]);
  const { outsider, viewer, editor } = workspace;
  const inWebapp = await openWebapp(root, await publish(workspace, { "index.html": "" }, { scopes: [...SCOPES] }));
  const token = (await newToken(root, workspace)).client;
  for (const field of ["deactivateUser", "reactivateUser", "createResetLink"]) {
    for (const caller of [anonymous(), outsider, viewer, workspace.admin, token]) {
      expect(await act(caller, field, editor), field).toBe("PERMISSION_DENIED");
    }
    await expect(act(inWebapp, field, editor)).rejects.toThrow("PERMISSION_DENIED");
    expect(await act(root, field, { id: crypto.randomUUID() })).toBe("NOT_FOUND");
  }
  for (const caller of [anonymous(), outsider, viewer, workspace.admin, token, inWebapp]) {
    const { errors } = await caller.raw("{ accountLog { totalItems } }");
    expect(errors).toMatchObject([{ extensions: { code: "PERMISSION_DENIED" } }]);
  }
  for (const field of ["revokeOtherSessions", "unlinkIdentity"]) {
    expect((await token.gql(`mutation { ${field} { errors } }`))[field].errors).toEqual(["PERMISSION_DENIED"]);
    expect((await inWebapp.raw(`mutation { ${field} { errors } }`)).status).toBe(403);
  }
  expect((await inWebapp.raw("{ me { identity { email } } }")).status).toBe(403);
  expect(await token.gql("{ me { hasPassword } }")).toEqual({ me: { hasPassword: false } });
  expect(await act(root, "createResetLink", root)).toBe("PERMISSION_DENIED");
  expect((await callOperator(root)).status).toBe(401);
});

const callOperator = (client) =>
  client.fetch("/api/operator/users/reset-link", { method: "POST", body: JSON.stringify({ email: client.email }) });

test("a reset link works once, and not when replaced, expired or made by a former admin", async () => {
  const [[root, deputy], user] = await Promise.all([twoAdmins(), createUser()]);
  const dead = async (link) => expect(verdict(await use(link))).toBe("INVALID_TOKEN");
  const [replaced, expired] = [await resetLinkFor(root, user), await resetLinkFor(root, user)];
  await dead(replaced);
  await sql("update reset_links set expires_at = now() where user_id = $1", [user.id]);
  await dead(expired);
  const orphaned = await resetLinkFor(deputy, user);
  await attempt(root, "setInstallationAdmin", { userId: deputy.id, isInstallationAdmin: false });
  await dead(orphaned);

  const { result: uses, events } = await recorded(async () => {
    const link = await resetLinkFor(root, user);
    expect([verdict(await use(link, "short")), await whoIs(user)]).toEqual(["INVALID_PASSWORD", user.email]);
    return Promise.all([use(link), use(link)]);
  });
  expect(uses.map(verdict).sort()).toEqual(["INVALID_TOKEN", "OK"]);
  expect(events).toMatchObject([
    { type: "RESET_LINK_CREATED", data: { userId: user.id }, actor: { userId: root.id } },
    { type: "SESSION_ENDED" },
    { type: "RESET_LINK_USED", data: { email: user.email }, actor: { userId: user.id } },
  ]);
  expect([await whoIs(user), await whoIs(holderOf(uses.find(({ cookie }) => cookie).cookie))]).toEqual([
    null,
    user.email,
  ]);
  expect(verdict(await login(user.email, user.password))).toBe("INVALID_CREDENTIALS");
});

test("in the console, an admin deactivates, reactivates and resets, and the user ends their other sessions", async () => {
  const [root, user] = await Promise.all([admin(), createUser()]);
  await sql("update users set first_name = $2 where id = $1", [user.id, HTML_NAME]);
  const page = await open(root, "/admin/users");
  await page.getByLabel("Search users").fill(user.email);
  await expect.poll(() => page.getByRole("table", { name: "Users" }).locator("tbody tr").count()).toBe(1);
  async function choose(item: string) {
    await button(page, `More for ${user.email}`).click();
    await button(page, item).click();
  }
  await choose("Deactivate…");
  await confirmDialog(page, "Deactivate");
  await expectText(page, "tbody", "Deactivated");
  await expectText(page, "tbody", `Admin deactivated ${user.email}`);
  await audit(page);
  await choose("Reactivate…");
  await confirmDialog(page, "Reactivate");
  await choose("Reset link…");
  await button(page, "Create link").click();
  await page.goto(await page.locator(".copyable code").innerText());
  await fill(page, "New password", NEW_PASSWORD);
  await fill(page, "Repeat it", NEW_PASSWORD);
  await button(page, "Set password and sign in").click();
  await page.waitForURL("/");

  const tool = withToken((await apiLogin({ ...user, password: NEW_PASSWORD })).access_token);
  await page.goto("/account");
  await expectText(page, ".rows", /API[\s\S]*This device/);
  await button(page, "End all others").click();
  await expect.poll(() => page.locator(".rows li").count()).toBe(1);
  expect(await statusOf(tool)).toBe(401);
});
