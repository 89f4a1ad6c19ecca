import { expect, onTestFinished, test } from "vitest";
import { SCOPES } from "../../src/contracts/scopes.ts";
import { FILE_CHANGES, listenOn, onEach, setScene } from "../live/scene.ts";
import { admin, anonymous, createUser, createWorkspace, openWebapp, publish, sql } from "../support/index.ts";
import { attempt, invite, login, newToken, read, register, verdict } from "./operations.ts";

const USERS = `query ($query: String, $page: Int, $perPage: Int) {
  users(query: $query, page: $page, perPage: $perPage) {
    totalItems
    items { isInstallationAdmin user { id lastLogin } memberships { items { role workspace { slug } } } }
  }
}`;
const set = (client, { id }, isInstallationAdmin: boolean) =>
  attempt(client, "setInstallationAdmin", { userId: id, isInstallationAdmin });
const adminIds = async () => (await sql("select id from users where is_admin")).map(({ id }) => id);

/** The next test file gets the stack with the one admin that it began with. */
async function root() {
  const user = await admin();
  onTestFinished(async () => void (await sql("update users set is_admin = (id = $1)", [user.id])));
  return user;
}

test("an admin finds users by name or address, with their workspaces and last sign-in", async () => {
  const [first, { slug, editor, viewer }] = await Promise.all([admin(), createWorkspace()]);
  await sql("update users set last_name = $1 where id = any($2)", [`100% ${slug}`, [editor.id, viewer.id]]);
  await login(editor.email, editor.password);
  const find = async (variables) => (await first.gql(USERS, variables)).users;

  expect((await find({ query: ` ${editor.email.toUpperCase()} ` })).items).toEqual([
    {
      isInstallationAdmin: false,
      user: { id: editor.id, lastLogin: expect.any(String) },
      memberships: { items: [{ role: "EDITOR", workspace: { slug } }] },
    },
  ]);
  const second = await find({ query: `test 100% ${slug}`, perPage: 1, page: 2 });
  const later = editor.email > viewer.email ? editor : viewer;
  expect(second).toMatchObject({ totalItems: 2, items: [{ user: { id: later.id } }] });
  expect((await find({ query: `1%${slug}` })).totalItems).toBe(0);
});

test("nobody else lists users or grants the rights, not even an admin's token or webapp", async () => {
  const [first, workspace] = await Promise.all([root(), createWorkspace()]);
  const { outsider, viewer } = workspace;
  const webapp = await publish(workspace, { "index.html": "" }, { scopes: [...SCOPES] });
  const callers = [anonymous(), outsider, viewer, workspace.admin, (await newToken(first, workspace)).client];
  for (const caller of callers) {
    expect((await caller.raw(USERS)).errors).toMatchObject([{ extensions: { code: "PERMISSION_DENIED" } }]);
    expect(await set(caller, viewer, true)).toBe("PERMISSION_DENIED");
  }
  const inWebapp = await openWebapp(first, webapp);
  expect((await inWebapp.raw(USERS)).status).toBe(403);
  await expect(set(inWebapp, viewer, true)).rejects.toThrow("PERMISSION_DENIED");
  expect(await set(first, { id: crypto.randomUUID() }, true)).toBe("NOT_FOUND");
  expect(await adminIds()).toEqual([first.id]);
});

test("one admin stays, when two dismiss each other or step down at once", async () => {
  const [first, second] = await Promise.all([root(), createUser()]);
  expect(await set(first, first, false)).toBe("LAST_ADMIN");
  for (let round = 0; round < 6; round++) {
    await sql("update users set is_admin = true where id = any($1)", [[first.id, second.id]]);
    const [a, b] = round % 2 ? [first, second] : [second, first];
    const verdicts = await Promise.all([set(first, a, false), set(second, b, false)]);
    expect(verdicts.sort()).toEqual(round % 2 ? ["LAST_ADMIN", "OK"] : ["OK", "PERMISSION_DENIED"]);
    expect(await adminIds()).toHaveLength(1);
  }
});

test("withdrawing ends the sockets, tokens and invitations that rested on the rights", async () => {
  const [first, scene, own] = await Promise.all([root(), setScene(), createWorkspace()]);
  const { workspace, slug } = scene;
  const deputy = own.admin;
  expect(await set(first, deputy, true)).toBe("OK");
  const [lost, kept] = await Promise.all(
    [workspace, own].map(async (each) => ({
      token: (await newToken(deputy, each)).client,
      link: (await invite(each, undefined, "ADMIN", deputy)).invitationToken,
    })),
  );
  const inConsole = () => scene.everyWay(scene.inConsole(deputy));
  const streams = [
    ...(await listenOn([...inConsole(), ...scene.everyWay(await scene.inWebapp(deputy))], FILE_CHANGES, { slug })),
    ...(await listenOn(inConsole(), "subscription { systemEvent(types: [NODE_CREATED]) { type } }")),
  ];

  expect(await set(first, deputy, false)).toBe("OK");
  await onEach(streams, async (stream) =>
    expect(JSON.stringify(await stream.ended(5000))).toMatch(/no longer a member|installation admin/),
  );
  expect(await read(deputy, workspace, "slug")).toBeNull();
  expect((await lost.token.raw("{ __typename }")).status).toBe(401);
  expect(verdict(await register(lost.link))).toBe("INVALID_TOKEN");
  expect(await read(kept.token, own, "slug")).toEqual({ slug: own.slug });
  expect(verdict(await register(kept.link))).toBe("OK");
});

test("whoever steps down has lost the rights for the rest of that request", async () => {
  const [first, { slug, viewer }] = await Promise.all([root(), createWorkspace()]);
  await set(first, viewer, true);
  const change = (to) =>
    `setInstallationAdmin(input: { userId: "${viewer.id}", isInstallationAdmin: ${to} }) { errors }`;
  const rename = `updateWorkspace(input: { slug: "${slug}", name: "Mine" }) { errors }`;
  expect(await viewer.gql(`mutation { down: ${change(false)} up: ${change(true)} ${rename} }`)).toEqual({
    down: { errors: [] },
    up: { errors: ["PERMISSION_DENIED"] },
    updateWorkspace: { errors: ["PERMISSION_DENIED"] },
  });
});
