import { decodeJwt } from "jose";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { LIMITS } from "../../src/contracts/limits.ts";
import { INSTALLATION } from "../../src/events/types.ts";
import { button, expectAccessible, expectText, pressAndConfirm, useConsole } from "../console/support.ts";
import { recorded } from "../events/log.ts";
import { cutOff } from "../limits/boundary.ts";
import { createClient, withCookies } from "../support/client.ts";
import { request } from "../support/index.ts";
import { continueAs, newKey, sessionCookieOf, signInThere, startWithProvider } from "./identity-provider.ts";
import { attempt, invite, mutate, newAddress, resetLinkFor, verdict, whoIs } from "./operations.ts";

let stack: Awaited<ReturnType<typeof startWithProvider>>;
beforeAll(async () => {
  stack = await startWithProvider({}, false);
});
afterAll(() => stack?.stop());
beforeEach(() => void Object.assign(stack.faults, { isDown: false, idToken: undefined }));

const openConsole = useConsole();
const open = (path: string, user?) => openConsole(user, path, { baseURL: stack.consoleUrl() });
const holder = (cookie?: string) => createClient(stack.consoleUrl(), { cookie });
const whoHas = async (page) => whoIs(holder(await sessionCookieOf(page)));
const unlink = async (client) =>
  verdict((await client.gql("mutation { unlinkIdentity { success errors } }")).unlinkIdentity);
const accounts = async () => (await stack.sql("select from users")).length;

/** Walks the provider's redirects without a browser, and stops before the callback. */
async function approach({ url, cookie }, person) {
  let [address, jar] = [new URL(url), undefined];
  while (address.origin === stack.issuer) {
    if (address.pathname.startsWith("/interaction/")) address.searchParams.set("subject", person.sub);
    const response = await request(address, { headers: jar ? { cookie: jar } : {} });
    await response.arrayBuffer();
    jar = withCookies(jar, response);
    address = new URL(response.headers.get("location"), address);
  }
  return { address, cookie };
}
const start = (input = {}) => mutate(stack.anonymous(), "startSingleSignOn", input, "url");
async function arrive({ address, cookie }) {
  const response = await holder(cookie).fetch(address, { headers: { origin: null } });
  const { status, headers } = response;
  const client = holder(withCookies(undefined, response));
  return { status, text: await response.text(), location: headers.get("location"), client, who: await whoIs(client) };
}
const signIn = async (person, input?) => arrive(await approach(await start(input), person));
const refusedWith = (status: number, text: string) => ({ status, text: expect.stringContaining(text), who: null });

test("an allowed domain gets an account, and comes back to the page, the webapp or the login that it wanted", async () => {
  const person = stack.addPerson({ given_name: "<b>Zoë</b>" });
  const page = await open("/account");
  await button(page, "Continue with Acme ID").waitFor();
  await expectAccessible(page);
  const { events } = await recorded(() => continueAs(page, person), stack);
  await expectText(page, "main", /You sign in with Acme ID[\s\S]*You have none/);
  await expectText(page, "body", "<b>Zoë</b> Diallo");
  const [{ id }] = await stack.sql("select id from users where email = $1 and not is_admin", [person.email]);
  const about = { userId: id, email: person.email };
  expect(events).toMatchObject([
    {
      stream: INSTALLATION,
      type: "USER_CREATED",
      data: { ...about, isInstallationAdmin: false },
      actor: { userId: id },
    },
    { stream: INSTALLATION, type: "IDENTITY_LINKED", data: { ...about, issuer: stack.issuer, subject: person.sub } },
  ]);
  const client = holder(await sessionCookieOf(page));
  expect(await unlink(client)).toBe("LAST_WAY_IN");
  const change = { currentPassword: "", newPassword: "a first password" };
  expect(await attempt(client, "changePassword", change)).toBe("INVALID_CREDENTIALS");

  const workspace = await stack.createWorkspace();
  await workspace.addMember({ id }, "VIEWER");
  const webapp = await stack.publish(workspace, { "deep/page.html": "<h1>Private</h1>", "index.html": "" });
  const wanted = new URL("/deep/page.html?a=1&b=%2F#part", webapp.url).href;
  await page.context().clearCookies();
  await page.goto(wanted);
  // The subject names the person, whatever becomes of the address.
  person.email = "moved@example.com";
  await continueAs(page, person);
  await expectText(page, "h1", "Private");
  expect([page.url(), await whoHas(page)]).toEqual([wanted, about.email]);

  await page.context().clearCookies();
  const approval = `${stack.consoleUrl()}/cli-login?challenge=${"c".repeat(43)}&port=1&state=s`;
  await page.goto(approval);
  await continueAs(page, person);
  expect(page.url()).toBe(approval);
  await expectText(page, "main", about.email);
});

test("a browser that is refused is told why, and has no session", async () => {
  const [owner, root, gone] = [await stack.createUser(), await stack.admin(), stack.addPerson()];
  const { id } = (await (await signIn(gone)).client.gql("{ me { user { id } } }")).me.user;
  await root.gql(`mutation { deactivateUser(input: { userId: "${id}" }) { success } }`);
  const before = await accounts();
  const page = await open("/login?next=/account");
  for (const [person, reason] of [
    [stack.addPerson({ email_verified: false }), "has not verified"],
    [stack.addPerson({ email: "someone@example.com" }), "someone@example.com has no account here"],
    [stack.addPerson({ email: owner.email.toUpperCase() }), "not linked to this identity"],
    [gone, "This account is deactivated"],
    [{ sub: "cancels" }, "cancelled"],
  ]) {
    await continueAs(page, person);
    await expectText(page, "main", reason);
    expect(await page.context().cookies()).toEqual([]);
    await page.getByRole("link", { name: "Go back" }).click();
    await page.waitForURL("/login?next=%2Faccount");
  }
  stack.faults.isDown = true;
  await button(page, "Continue with Acme ID").click();
  await expectText(page, "main", "The identity provider cannot be reached");
  expect(await accounts()).toBe(before);
});

test("an answer counts once, in the browser that asked, for the attempt that asked", async () => {
  const person = stack.addPerson();
  const [mine, other] = [await approach(await start(), person), await approach(await start(), person)];
  const stale = refusedWith(400, "began in another browser");
  expect(await arrive({ ...mine, cookie: undefined })).toMatchObject(stale);
  expect(await arrive({ ...mine, cookie: other.cookie })).toMatchObject(stale);
  const renamed = `${mine.cookie.split("=")[0]}=${other.cookie.split("=")[1]}`;
  expect(await arrive({ ...mine, cookie: renamed })).toMatchObject(stale);

  const swapped = new URL(mine.address);
  swapped.searchParams.set("code", other.address.searchParams.get("code"));
  expect(await arrive({ ...mine, address: swapped })).toMatchObject(refusedWith(502, "cannot be accepted"));

  const inTwoTabs = { ...mine, cookie: `${other.cookie}; ${mine.cookie}` };
  expect(await arrive(inTwoTabs)).toMatchObject({ status: 303, who: person.email });
  expect(await arrive(inTwoTabs)).toMatchObject(refusedWith(502, "cannot be accepted"));
});

test("a wrong nonce, issuer, audience, expiry or signature is refused, and the log says which", async () => {
  const person = stack.addPerson();
  const refused = refusedWith(502, "cannot be accepted");
  for (const [idToken, cause] of [
    [{ nonce: "another" }, '"nonce"'],
    [{ iss: "https://id.example.com" }, '"iss"'],
    [{ aud: "another" }, '"aud"'],
    [{ exp: 1 }, '"exp"'],
    [{ key: newKey() }, "signature"],
  ]) {
    stack.faults.idToken = idToken;
    expect(await signIn(person), cause).toMatchObject(refused);
    await expect.poll(() => stack.workerLogs().findLast((line) => line.cause)?.cause).toContain(cause);
  }
  stack.faults.idToken = {};
  const mixedUp = await approach(await start(), person);
  mixedUp.address.searchParams.set("iss", "https://id.example.com");
  expect(await arrive(mixedUp)).toMatchObject(refused);

  const returning = await approach(await start(), person);
  stack.faults.isDown = true;
  expect(await arrive(returning)).toMatchObject(refusedWith(503, "cannot be reached"));
  stack.faults.isDown = false;
  const { who, location } = await signIn(person, { next: "/.//example.com" });
  expect([who, new URL(location).origin]).toEqual([person.email, stack.consoleUrl()]);
  expect(JSON.stringify(stack.workerLogs())).not.toContain("a secret");
});

cutOff(
  "singleSignOn",
  async (seconds) => decodeJwt((await start()).cookie.split("=")[1]).exp > Date.now() / 1000 + seconds,
  20,
);

test("the health report tells when the provider is down, which leaves the installation up", async () => {
  const root = await stack.admin();
  async function reported() {
    const response = await root.fetch("/admin/health");
    return [response.status, (await response.json()).checks.find(({ name }) => name === "identityProvider")];
  }
  expect(await reported()).toMatchObject([200, { status: "ok", critical: false }]);
  stack.faults.isDown = true;
  await expect.poll(reported).toMatchObject([200, { status: "down", message: expect.stringContaining("OIDC_ISSUER") }]);
});

test("attempts from one address are limited", async () => {
  const address = newAddress();
  const count = "insert into rate_counters (key, count, resets_at) values ($1, $2, now() + interval '1 minute')";
  await stack.sql(count, [`single-sign-on:${address}`, LIMITS.singleSignOnsPerMinute - 1]);
  const again = () => attempt(stack.anonymous(), "startSingleSignOn", {}, "", address);
  expect([await again(), await again()]).toEqual(["OK", "TOO_MANY_ATTEMPTS"]);
});

test("so are the returns from the provider, which one attempt's cookie could repeat", async () => {
  const [from, { address, cookie }] = [newAddress(), await approach(await start(), stack.addPerson())];
  const count = "insert into rate_counters (key, count, resets_at) values ($1, $2, now() + interval '1 minute')";
  await stack.sql(count, [`single-sign-on-return:${from}`, LIMITS.singleSignOnsPerMinute - 1]);
  async function again() {
    const response = await holder(cookie).fetch(address, { headers: { origin: null, "cf-connecting-ip": from } });
    await response.arrayBuffer();
    return response.status;
  }
  expect([await again(), await again()]).toEqual([303, 429]);
});

test("an invitation admits its own address from any domain, with or without an account", async () => {
  const [first, second] = await Promise.all([stack.createWorkspace(), stack.createWorkspace()]);
  const guest = stack.addPerson({ email: "guest@example.com" });
  const { invitationToken } = await invite(first, guest.email);
  expect(await signIn(stack.addPerson(), { invitationToken })).toMatchObject(
    refusedWith(403, "is for guest@example.com"),
  );
  expect((await signIn(guest, { invitationToken })).who).toBe(guest.email);
  expect(verdict(await start({ invitationToken }))).toBe("INVALID_TOKEN");
  const { client } = await signIn(guest, { invitationToken: (await invite(second, guest.email)).invitationToken });
  expect((await client.gql("{ workspaces { totalItems } }")).workspaces.totalItems).toBe(2);

  // A workspace's admin can invite any address, so an invitation must not open the account that has it.
  const { email } = first.outsider;
  const offer = { invitationToken: (await invite(first, email)).invitationToken };
  expect(await signIn(stack.addPerson({ email }), offer)).toMatchObject(refusedWith(409, "not linked"));
});

test("an owner links an identity with their password, and unlinks it", async () => {
  const [owner, person] = [await stack.createUser(), stack.addPerson()];
  const page = await open("/account", owner);
  await page.getByLabel("Your password").fill("not the password");
  await button(page, "Link Acme ID").click();
  await expectText(page, "main", "The current password is wrong");
  await expectAccessible(page);
  await page.getByLabel("Your password").fill(owner.password);
  await button(page, "Link Acme ID").click();
  await signInThere(page, person);
  await expectText(page, "main", person.email);
  const elsewhere = await signIn(person);
  expect(elsewhere.who).toBe(owner.email);

  const { events } = await recorded(() => pressAndConfirm(page, "Unlink…", "Unlink"), stack);
  expect(events).toMatchObject([
    { type: "SESSION_ENDED" },
    { type: "IDENTITY_UNLINKED", data: { subject: person.sub } },
  ]);
  expect([await whoIs(elsewhere.client), await whoIs(owner), await unlink(owner)]).toEqual([
    null,
    owner.email,
    "NOT_FOUND",
  ]);
});

test("a link needs the session that began it, and an identity that is free and not private", async () => {
  const [owner, other, taken] = [await stack.createUser(), await stack.createUser(), stack.addPerson()];
  await signIn(taken);
  async function link(person, browser) {
    const { address, cookie } = await approach(
      await mutate(owner, "linkIdentity", { password: owner.password }, "url"),
      person,
    );
    return (await arrive({ address, cookie: `${cookie}; ${browser.cookie}` })).text;
  }
  expect(await link(stack.addPerson(), other)).toContain("has ended");
  expect(await link(taken, owner)).toContain("linked to an account already");
  expect(await link(stack.addPerson({ email: "home@example.com" }), owner)).toContain("neither of an allowed domain");
  expect(await stack.sql("select from identities where user_id = any($1)", [[owner.id, other.id]])).toEqual([]);
  expect(await attempt(stack.anonymous(), "linkIdentity", {})).toBe("PERMISSION_DENIED");
});

test("an admin's reset link makes an identity the only way in, or a password", async () => {
  const [owner, root] = [await stack.createUser(), await stack.admin()];
  const person = stack.addPerson({ email: owner.email });
  const { token: resetToken } = await resetLinkFor(root, owner);
  expect((await signIn(person, { resetToken })).who).toBe(owner.email);
  expect([await whoIs(owner), verdict(await start({ resetToken }))]).toEqual([null, "INVALID_TOKEN"]);
  await expect(stack.signIn(owner.email, owner.password)).rejects.toThrow("INVALID_CREDENTIALS");

  const { token } = await resetLinkFor(root, owner);
  expect(await attempt(stack.anonymous(), "useResetLink", { token, password: "a new password" })).toBe("OK");
  expect(await signIn(person)).toMatchObject(refusedWith(409, "not linked"));
});
