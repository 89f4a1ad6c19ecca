import { afterAll, beforeAll, expect, test } from "vitest";
import { inviteFirstAdmin } from "../../src/cli/installation/first-admin.ts";
import { writeLocalConnection } from "../../src/cli/local-connection.ts";
import { expectFailure, lastLine, machine } from "../cli/machine.ts";
import { button, expectAccessible, expectText, useConsole } from "../console/support.ts";
import { createClient } from "../support/client.ts";
import { continueAs, sessionCookieOf, startWithProvider } from "./identity-provider.ts";
import { attempt, invite, NEW_PASSWORD, resetLinkFor } from "./operations.ts";

let stack: Awaited<ReturnType<typeof startWithProvider>>;
beforeAll(async () => {
  stack = await startWithProvider({ VERANDA_PASSWORDS: false }, true);
});
afterAll(() => stack?.stop());

const openConsole = useConsole();
const open = (path: string) => openConsole(undefined, path, { baseURL: stack.consoleUrl() });
const clientOf = async (page) => createClient(stack.consoleUrl(), { cookie: await sessionCookieOf(page) });
const me = async (page) =>
  (await (await clientOf(page)).gql("{ me { user { displayName } identity { email } permissions { superUser } } }")).me;

test("no password signs in, registers, is changed or is set", async () => {
  const [root, workspace, nobody] = [await stack.admin(), await stack.createWorkspace(), stack.anonymous()];
  const { email, password } = workspace.viewer;
  const { invitationToken } = await invite(workspace);
  const { token } = await resetLinkFor(root, workspace.viewer);
  const person = { firstName: "A", lastName: "", password1: NEW_PASSWORD, password2: NEW_PASSWORD };
  expect([
    await attempt(nobody, "login", { email, password }),
    await attempt(nobody, "register", { invitationToken, ...person }),
    await attempt(nobody, "useResetLink", { token, password: NEW_PASSWORD }),
    await attempt(workspace.viewer, "changePassword", { currentPassword: password, newPassword: NEW_PASSWORD }),
  ]).toEqual(Array(4).fill("PASSWORDS_DISABLED"));
  const response = await nobody.fetch("/api/auth/login", { method: "POST", body: JSON.stringify({ email, password }) });
  expect([response.status, await response.text()]).toEqual([403, expect.stringContaining("veranda login")]);
  expect(await attempt(nobody, "useResetLink", { token })).toBe("INVALID_PASSWORD");
});

test("the first admin comes through the provider, and through the operator when that is down", async () => {
  await stack.sql("update users set is_admin = false");
  const person = stack.addPerson({ email: "founder@example.com" });
  const page = await open(await inviteFirstAdmin(stack.databaseUrl, stack.consoleUrl(), person.email));
  await expectText(page, "main", "Welcome to Veranda");
  expect(await page.locator("input").count()).toBe(0);
  await continueAs(page, person);
  const founder = {
    user: { displayName: "Zoë Diallo" },
    identity: { email: person.email },
    permissions: { superUser: true },
  };
  expect(await me(page)).toEqual(founder);
  // A password that is still stored is no way in.
  await stack.sql("update users set password_hash = 'kept' where email = $1", [person.email]);
  const { unlinkIdentity } = await (await clientOf(page)).gql("mutation { unlinkIdentity { errors } }");
  expect(unlinkIdentity.errors).toEqual(["LAST_WAY_IN"]);

  await page.context().clearCookies();
  stack.faults.isDown = true;
  await writeLocalConnection(stack.dataDir, { url: stack.consoleUrl() });
  const { run } = machine({ VERANDA_DATA_DIR: stack.dataDir, VERANDA_URL: stack.consoleUrl() });
  expectFailure(await run("users", "reset-link", "nobody@example.com"), 1, /No account has that address/);
  const url = lastLine(await run("users", "reset-link", " Founder@Example.com"));
  await page.goto(url);
  await expectText(page, "main", person.email);
  await expectAccessible(page);
  await button(page, "Sign in once, and change nothing").click();
  await page.waitForURL("/");
  expect(await me(page)).toEqual(founder);
  await page.goto(url);
  await expectText(page, "main", "This link no longer works");
});

test("the first admin's invitation is replaced by the next, and ends once there is an admin", async () => {
  const user = await stack.createUser();
  const token = async (email: string) =>
    (await inviteFirstAdmin(stack.databaseUrl, stack.consoleUrl(), email))?.split("#")[1];
  const accept = (client, invitationToken) => attempt(client, "acceptInvitation", { invitationToken });
  await expect(token("not an address")).rejects.toThrow("one email address");
  await stack.sql("update users set is_admin = false");
  const [replaced, latest] = [await token(user.email), await token(user.email.toUpperCase())];
  expect(await accept(user, replaced)).toBe("INVALID_TOKEN");
  expect(await accept(await stack.createUser(), latest)).toBe("EMAIL_MISMATCH");
  await stack.sql("update users set is_admin = (id <> $1)", [user.id]);
  expect([await accept(user, latest), await token(user.email)]).toEqual(["INVALID_TOKEN", undefined]);

  await stack.sql("update users set is_admin = false");
  expect((await Promise.all([accept(user, latest), accept(user, latest)])).sort()).toEqual(["INVALID_TOKEN", "OK"]);
  expect(await stack.sql("select id from users where is_admin")).toEqual([{ id: user.id }]);
});
