import { expect, test } from "vitest";
import { anonymous, consoleUrl, createUser, createWorkspace, sql } from "../support/index.ts";
import * as people from "./operations.ts";

const { attempt, holderOf, invite, login, membershipOf, NEW_PASSWORD, newEmail, read, register, verdict } = people;
const accept = (client, invitationToken: string) => attempt(client, "acceptInvitation", { invitationToken });
const decline = (invitationToken: string) => attempt(anonymous(), "declineInvitation", { invitationToken });
const accountsOf = (email: string) => sql("select id from users where email = $1", [email]);

async function offerOf(token: string) {
  const query = "query ($token: String!) { invitation(token: $token) { email role invitedByName hasAccount } }";
  return (await anonymous().gql(query, { token })).invitation;
}

async function listed(workspace, includeAccepted = false) {
  const selection = `invitations(includeAccepted: ${includeAccepted}) { items { id status } }`;
  return (await read(workspace.admin, workspace, selection)).invitations.items;
}

test("a newcomer registers through the link, and gets that workspace and role alone", async () => {
  const [workspace, email] = [await createWorkspace(), newEmail()];
  const { invitationToken, invitationUrl } = await invite(workspace, ` ${email.toUpperCase()} `, "VIEWER");
  expect(invitationUrl).toBe(`${consoleUrl()}/invitation#${invitationToken}`);
  expect(await offerOf(invitationToken)).toEqual({
    email,
    role: "VIEWER",
    invitedByName: "Test User",
    hasAccount: false,
  });
  expect(JSON.stringify(await sql("select * from invitations where email = $1", [email]))).not.toContain(
    invitationToken,
  );

  const { cookie } = await register(invitationToken, { firstName: " Newcomer ", lastName: "" });
  const query = "{ me { user { email displayName } } workspaces { items { slug currentMembership { role } } } }";
  expect(await holderOf(cookie).gql(query)).toEqual({
    me: { user: { email, displayName: "Newcomer" } },
    workspaces: { items: [{ slug: workspace.slug, currentMembership: { role: "VIEWER" } }] },
  });
  expect(verdict(await login(email, NEW_PASSWORD))).toBe("OK");
  expect([await listed(workspace), await listed(workspace, true)]).toMatchObject([[], [{ status: "ACCEPTED" }]]);
});

test.each(["", " ", "not-a-token", "\0"])("there is no sign-up without a link (%j)", async (token) => {
  expect([verdict(await register(token)), await offerOf(token)]).toEqual(["INVALID_TOKEN", null]);
});

test("a refused registration makes no account, and leaves the link working", async () => {
  const { email, invitationToken } = await invite(await createWorkspace());
  expect(verdict(await register(invitationToken, { password2: "something else" }))).toBe("PASSWORD_MISMATCH");
  expect(verdict(await register(invitationToken, { password1: "short", password2: "short" }))).toBe("INVALID_PASSWORD");
  expect(verdict(await register(invitationToken, { firstName: " " }))).toBe("INVALID_INPUT");
  expect(await accountsOf(email)).toEqual([]);
  expect(verdict(await register(`${invitationToken}\n`))).toBe("OK");
});

test("an existing account joins only by accepting, and the link cannot replace its password", async () => {
  const workspace = await createWorkspace();
  const user = workspace.outsider;
  const { invitationToken } = await invite(workspace, user.email);
  expect(await offerOf(invitationToken)).toMatchObject({ hasAccount: true });
  expect(await register(invitationToken)).toMatchObject({ errors: ["EMAIL_TAKEN"], cookie: undefined });
  expect(verdict(await login(user.email, NEW_PASSWORD))).toBe("INVALID_CREDENTIALS");
  expect(await membershipOf(user, workspace)).toBeNull();
  expect(await accept(user, invitationToken)).toBe("OK");
  expect(await membershipOf(user, workspace)).toMatchObject({ role: "EDITOR" });
});

test("only the invited account, signed in, can accept", async () => {
  const [workspace, home] = [await createWorkspace(), await createWorkspace()];
  const { invitationToken } = await invite(workspace, home.editor.email, "ADMIN");
  expect(await accept(workspace.viewer, invitationToken)).toBe("EMAIL_MISMATCH");
  expect(await accept(anonymous(), invitationToken)).toBe("PERMISSION_DENIED");
  expect(await accept((await people.newToken(home.editor, home)).client, invitationToken)).toBe("PERMISSION_DENIED");
  expect(await accept(home.editor, invitationToken)).toBe("OK");
});

test("registering an address grants nothing that another workspace offers to it", async () => {
  const [first, second] = [await createWorkspace(), await createWorkspace()];
  const { email, invitationToken } = await invite(first);
  await invite(second, email, "ADMIN");
  expect(await read(holderOf((await register(invitationToken)).cookie), second, "slug")).toBeNull();
});

const ENDINGS = {
  used: async ({ workspace, user, token }) => {
    await accept(user, token);
    await attempt(user, "deleteWorkspaceMember", { membershipId: (await membershipOf(user, workspace)).id });
  },
  expired: ({ user }) => sql("update invitations set expires_at = now() where email = $1", [user.email]),
  declined: ({ token }) => decline(token),
  replaced: ({ workspace, user }) => invite(workspace, user.email),
  withdrawn: async ({ workspace }) =>
    attempt(workspace.admin, "deleteWorkspaceInvitation", { invitationId: (await listed(workspace))[0].id }),
};

test.each(Object.keys(ENDINGS))("a link that is %s does nothing, and a new one works", async (ending) => {
  const [workspace, user] = [await createWorkspace(), await createUser()];
  const token = (await invite(workspace, user.email)).invitationToken;
  await ENDINGS[ending]({ workspace, user, token });
  expect(await offerOf(token)).toBeNull();
  const answers = [await accept(user, token), verdict(await register(token)), await decline(token)];
  expect(answers).toEqual(["INVALID_TOKEN", "INVALID_TOKEN", "INVALID_TOKEN"]);
  expect(await accept(user, (await invite(workspace, user.email, "VIEWER")).invitationToken)).toBe("OK");
  expect(await membershipOf(user, workspace)).toMatchObject({ role: "VIEWER" });
});

test("a link lasts seven days", async () => {
  const workspace = await createWorkspace();
  await invite(workspace);
  const { invitations } = await read(workspace.admin, workspace, "invitations { items { createdAt expiresAt } }");
  const [{ createdAt, expiresAt }] = invitations.items;
  expect(Date.parse(expiresAt) - Date.parse(createdAt)).toBe(7 * 24 * 3600 * 1000);
});

test("two registrations that race for one link make one account", async () => {
  const { email, invitationToken } = await invite(await createWorkspace());
  const results = await Promise.all([register(invitationToken), register(invitationToken)]);
  expect(results.map(verdict).sort()).toEqual(["INVALID_TOKEN", "OK"]);
  expect(await accountsOf(email)).toHaveLength(1);
});

test("neither a member nor something that is not one address can be invited", async () => {
  const workspace = await createWorkspace();
  expect(verdict(await invite(workspace, workspace.viewer.email.toUpperCase()))).toBe("ALREADY_EXISTS");
  for (const text of ["", "name", "a@example.org, b@example.org", `${"a".repeat(250)}@example.org`]) {
    expect(verdict(await invite(workspace, text)), text).toBe("INVALID_EMAIL");
  }
  expect(await listed(workspace)).toEqual([]);
});
