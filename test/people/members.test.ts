import { expect, test } from "vitest";
import { admin, createWorkspace, sql } from "../support/index.ts";
import { attempt, invite, membershipOf, newEmail, newToken, read, register, verdict } from "./operations.ts";

const setRole = (client, { id }, role: string) => attempt(client, "updateWorkspaceMember", { membershipId: id, role });
const remove = (client, { id }) => attempt(client, "deleteWorkspaceMember", { membershipId: id });
const adminsOf = ({ id }) => sql("select id from memberships where workspace_id = $1 and role = 'ADMIN'", [id]);

test("a new role holds from the next request on, for the member's tokens too", async () => {
  const workspace = await createWorkspace();
  const member = await membershipOf(workspace.editor, workspace);
  const clients = [workspace.editor, (await newToken(workspace.editor, workspace)).client];
  const rename = (client) => attempt(client, "updateWorkspace", { slug: workspace.slug, name: "Renamed" });
  await setRole(workspace.admin, member, "ADMIN");
  expect(await Promise.all(clients.map(rename))).toEqual(["OK", "OK"]);
  await setRole(workspace.admin, member, "VIEWER");
  expect(await Promise.all(clients.map(rename))).toEqual(["PERMISSION_DENIED", "PERMISSION_DENIED"]);
});

test("members may leave, but not promote themselves", async () => {
  const workspace = await createWorkspace();
  const own = await membershipOf(workspace.viewer, workspace);
  expect(await setRole(workspace.viewer, own, "ADMIN")).toBe("PERMISSION_DENIED");
  expect(await remove(workspace.viewer, own)).toBe("OK");
  expect(await read(workspace.viewer, workspace, "slug")).toBeNull();
  expect(await remove(workspace.admin, own)).toBe("MEMBERSHIP_NOT_FOUND");
});

test("a removed member loses the workspace at once, and their tokens for good", async () => {
  const workspace = await createWorkspace();
  const token = (await newToken(workspace.editor, workspace)).client;
  await remove(workspace.admin, await membershipOf(workspace.editor, workspace));
  expect(await read(workspace.editor, workspace, "slug")).toBeNull();
  await workspace.addMember(workspace.editor, "EDITOR");
  expect((await token.raw("{ me { user { id } } }")).status).toBe(401);
});

test("the last admin is neither demoted nor removed, even by an installation admin", async () => {
  const workspace = await createWorkspace();
  const last = await membershipOf(workspace.admin, workspace);
  const { invitationToken } = await invite(workspace);
  for (const client of [workspace.admin, await admin()]) {
    expect([await setRole(client, last, "EDITOR"), await remove(client, last)]).toEqual(["LAST_ADMIN", "LAST_ADMIN"]);
  }
  expect(verdict(await register(invitationToken))).toBe("OK");

  await setRole(workspace.admin, await membershipOf(workspace.editor, workspace), "ADMIN");
  expect(await remove(workspace.admin, last)).toBe("OK");
});

const demote = (client, member) => setRole(client, member, "VIEWER");

test.each([
  ["demote each other", (a, b) => [demote(a.client, b), demote(b.client, a)]],
  ["remove each other", (a, b) => [remove(a.client, b), remove(b.client, a)]],
  ["leave and step down", (a, b) => [remove(a.client, a), demote(b.client, b)]],
])("when two admins %s at once, one stays", async (_, race) => {
  for (let round = 0; round < 5; round++) {
    const workspace = await createWorkspace();
    const clients = [workspace.admin, await workspace.addMember(workspace.outsider, "ADMIN")];
    const pair = await Promise.all(
      clients.map(async (client) => ({ client, ...(await membershipOf(client, workspace)) })),
    );
    expect((await Promise.all(race(...pair))).filter((result) => result === "OK")).toHaveLength(1);
    expect(await adminsOf(workspace)).toHaveLength(1);
  }
});

test("an admin who steps down has lost the role for the rest of that request", async () => {
  const workspace = await createWorkspace();
  const second = await workspace.addMember(workspace.outsider, "ADMIN");
  const { id } = await membershipOf(second, workspace);
  const reply = await second.gql(`mutation {
    down: updateWorkspaceMember(input: { membershipId: "${id}", role: VIEWER }) { errors }
    up: updateWorkspaceMember(input: { membershipId: "${id}", role: ADMIN }) { errors }
  }`);
  expect(reply).toEqual({ down: { errors: [] }, up: { errors: ["PERMISSION_DENIED"] } });
});

test.each([
  ["demoted", demote],
  ["removed", remove],
])("an admin who is %s leaves no working link, even one made at that moment", async (_, dismiss) => {
  const workspace = await createWorkspace();
  const second = await workspace.addMember(workspace.outsider, "ADMIN");
  const member = await membershipOf(second, workspace);
  const kept = await invite(workspace);
  await invite(workspace, newEmail(), "ADMIN", second);
  // Mutations run one after the other, so this request is still making links when the dismissal lands.
  const link = (n: number) => `link${n}: inviteWorkspaceMember(input: {
    workspaceSlug: "${workspace.slug}", userEmail: "${newEmail()}", role: ADMIN
  }) { success }`;
  const busy = second.gql(`mutation { ${Array.from({ length: 40 }, (_, n) => link(n)).join(" ")} }`);
  expect(await dismiss(workspace.admin, member)).toBe("OK");
  await busy;
  const { invitations } = await read(workspace.admin, workspace, "invitations { items { email } }");
  expect(invitations.items).toEqual([{ email: kept.email }]);
});

test("an admin who is demoted in the middle of a long request cannot take the role back", async () => {
  const workspace = await createWorkspace();
  const second = await workspace.addMember(workspace.outsider, "ADMIN");
  const member = await membershipOf(second, workspace);
  const step = (n: number) =>
    `up${n}: updateWorkspaceMember(input: { membershipId: "${member.id}", role: ADMIN }) { success }`;
  const busy = second.gql(`mutation { ${Array.from({ length: 40 }, (_, n) => step(n)).join(" ")} }`);
  expect(await demote(workspace.admin, member)).toBe("OK");
  await busy;
  expect(await membershipOf(second, workspace)).toMatchObject({ role: "VIEWER" });
});
