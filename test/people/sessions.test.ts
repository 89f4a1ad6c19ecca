import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { anonymous, createUser, createWorkspace, signIn, sql } from "../support/index.ts";
import { attempt, holderOf, login, mutate, NEW_PASSWORD, newToken, verdict, whoIs } from "./operations.ts";

const sessionsOf = async (client) => (await client.gql("{ me { sessions { id current } } }")).me.sessions;

test("signing out ends that session alone, even if its cookie is sent again", async () => {
  const user = await createUser();
  const elsewhere = await signIn(user.email, user.password);
  const { data, headers } = await user.raw("mutation { logout { success } }");
  expect(data.logout.success).toBe(true);
  expect(headers.get("set-cookie")).toMatch(/^__Host-veranda_session=; Max-Age=0/);
  expect([await whoIs(user), await whoIs(elsewhere)]).toEqual([null, user.email]);
  expect((await user.gql("mutation { logout { success } }")).logout.success).toBe(true);
});

test("signing in as someone else ends the session that the browser had", async () => {
  const [first, { email, password }] = [await createUser(), await createUser()];
  const { cookie } = await mutate(first, "login", { email, password });
  expect([await whoIs(first), await whoIs(holderOf(cookie))]).toEqual([null, email]);
});

test("an expired session opens nothing, and is not listed", async () => {
  const user = await createUser();
  await sql("update sessions set expires_at = now() where user_id = $1", [user.id]);
  expect(await whoIs(user)).toBeNull();
  expect(await sessionsOf(await signIn(user.email, user.password))).toMatchObject([{ current: true }]);
});

test("people list and revoke their own sessions, and nobody else's", async () => {
  const workspace = await createWorkspace();
  const user = workspace.editor;
  const elsewhere = await signIn(user.email, user.password);
  const token = (await newToken(user, workspace)).client;
  const [other, own] = await sessionsOf(user);
  expect([other.current, own.current]).toEqual([false, true]);
  expect([await sessionsOf(token), await sessionsOf(anonymous())]).toEqual([[], []]);

  const revoke = (client, id: string) => attempt(client, "revokeSession", { id });
  expect(await revoke(workspace.admin, other.id)).toBe("NOT_FOUND");
  expect(await revoke(token, other.id)).toBe("PERMISSION_DENIED");
  expect(await revoke(anonymous(), other.id)).toBe("PERMISSION_DENIED");
  expect(await revoke(user, randomUUID())).toBe("NOT_FOUND");
  expect(await whoIs(elsewhere)).toBe(user.email);

  expect(await revoke(user, other.id)).toBe("OK");
  expect([await whoIs(elsewhere), await whoIs(user)]).toEqual([null, user.email]);
  expect(await revoke(user, own.id)).toBe("OK");
  expect(await whoIs(user)).toBeNull();
});

test("a new password replaces the old one, ends the other sessions and keeps tokens", async () => {
  const workspace = await createWorkspace();
  const user = workspace.editor;
  const elsewhere = await signIn(user.email, user.password);
  const token = (await newToken(user, workspace)).client;
  expect(await attempt(user, "changePassword", { currentPassword: user.password, newPassword: NEW_PASSWORD })).toBe(
    "OK",
  );
  expect([await whoIs(user), await whoIs(elsewhere), await whoIs(token)]).toEqual([user.email, null, user.email]);
  expect(verdict(await login(user.email, user.password))).toBe("INVALID_CREDENTIALS");
  expect(verdict(await login(user.email, NEW_PASSWORD))).toBe("OK");
});

test("a refused change leaves the password and the sessions as they were", async () => {
  const workspace = await createWorkspace();
  const user = workspace.editor;
  const elsewhere = await signIn(user.email, user.password);
  const change = (client, currentPassword: string, newPassword = NEW_PASSWORD) =>
    attempt(client, "changePassword", { currentPassword, newPassword });
  expect(await change(user, "a guess")).toBe("INVALID_CREDENTIALS");
  expect(await change(user, user.password, "short")).toBe("INVALID_PASSWORD");
  expect(await change((await newToken(user, workspace)).client, user.password)).toBe("PERMISSION_DENIED");
  expect(await change(anonymous(), user.password)).toBe("PERMISSION_DENIED");
  expect(await whoIs(elsewhere)).toBe(user.email);
  expect(verdict(await login(user.email, user.password))).toBe("OK");
});

test("of two changes at once one wins, and a sign-in that races them keeps no session", async () => {
  const user = await createUser();
  const passwords = ["the first new password", "the second new password"];
  const change = (newPassword: string) =>
    attempt(user, "changePassword", { currentPassword: user.password, newPassword });
  const [raced, ...verdicts] = await Promise.all([login(user.email, user.password), ...passwords.map(change)]);
  expect(verdicts.toSorted()).toEqual(["INVALID_CREDENTIALS", "OK"]);
  expect(await whoIs(holderOf(raced.cookie))).toBeNull();
  expect(verdict(await login(user.email, passwords[verdicts.indexOf("OK")]))).toBe("OK");
});
