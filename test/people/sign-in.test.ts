import { expect, test } from "vitest";
import { anonymous, createUser, sql, workerLogs } from "../support/index.ts";
import { attempt, holderOf, login, NEW_PASSWORD, newAddress, newEmail, verdict, whoIs } from "./operations.ts";

const LOGIN = "mutation ($input: LoginInput!) { login(input: $input) { success } }";
const times = <T>(count: number, act: () => Promise<T>) => Promise.all(Array.from({ length: count }, act));
const tally = (verdicts: string[]) =>
  Object.fromEntries(Object.entries(Object.groupBy(verdicts, String)).map(([name, all]) => [name, all.length]));

test("signing in sets a cookie that scripts and other hosts cannot have, and only its hash is kept", async () => {
  const { id, email, password } = await createUser();
  const { headers } = await anonymous().raw(LOGIN, { input: { email, password } });
  const [pair, ...attributes] = headers.get("set-cookie").split("; ");
  expect(pair).toMatch(/^__Host-veranda_session=[\w-]{43}$/);
  expect(attributes.sort()).toEqual(["HttpOnly", "Max-Age=1209600", "Path=/", "SameSite=Lax", "Secure"]);

  const { me } = await holderOf(pair).gql("{ me { user { email lastLogin } permissions { superUser } } }");
  expect(me).toEqual({ user: { email, lastLogin: expect.any(String) }, permissions: { superUser: false } });
  const kept = JSON.stringify([await sql("select * from sessions where user_id = $1", [id]), workerLogs()]);
  expect(kept).not.toContain(pair.split("=")[1]);
  expect(kept).not.toContain(password);
});

test("an address is recognised in any letter case, with spaces around it", async () => {
  const user = await createUser();
  const { cookie } = await login(` ${user.email.toUpperCase()} `, user.password);
  expect(await whoIs(holderOf(cookie))).toBe(user.email);
});

test("a wrong password, an unknown address and an account without a password look the same", async () => {
  const [user, passwordless] = [await createUser(), await createUser()];
  await sql("update users set password_hash = null where id = $1", [passwordless.id]);
  const wrong = await login(user.email, user.password.toUpperCase());
  expect(wrong).toMatchObject({ success: false, errors: ["INVALID_CREDENTIALS"], cookie: undefined });
  expect(await login(newEmail(), user.password)).toEqual(wrong);
  expect(await login(passwordless.email, "")).toEqual(wrong);
  expect(await login("' or 1=1 --", "\0")).toEqual(wrong);
  await expect(login("a\0@example.org", "")).rejects.toThrow("cannot hold the NUL character");
});

test("another site cannot sign a browser in", async () => {
  const { email, password } = await createUser();
  const headers = { origin: "http://sibling.veranda.localhost" };
  const reply = await anonymous().raw(LOGIN, { input: { email, password } }, { headers });
  expect([reply.status, reply.headers.get("set-cookie")]).toEqual([403, null]);
});

test("ten failures close one account to one address for the rest of the minute", async () => {
  const [user, other, address] = [await createUser(), await createUser(), newAddress()];
  // All at once, and in two spellings: neither gets a guess past the count.
  let turn = 0;
  const guess = async () =>
    verdict(await login(turn++ % 2 ? user.email : user.email.toUpperCase(), "a guess", address));
  expect(tally(await times(14, guess))).toEqual({ INVALID_CREDENTIALS: 10, TOO_MANY_ATTEMPTS: 4 });

  expect(await login(user.email, user.password, address)).toMatchObject({
    errors: ["TOO_MANY_ATTEMPTS"],
    message: expect.stringMatching(/10 failures a minute\. Try again in \d+ seconds/),
    cookie: undefined,
  });
  const change = { currentPassword: user.password, newPassword: NEW_PASSWORD };
  expect(await attempt(user, "changePassword", change, "", address)).toBe("TOO_MANY_ATTEMPTS");
  expect(verdict(await login(user.email, user.password, newAddress()))).toBe("OK");
  expect(verdict(await login(other.email, other.password, address))).toBe("OK");

  await sql("update rate_counters set resets_at = now() where key like $1", [`%${address}`]);
  expect(verdict(await login(user.email, user.password, address))).toBe("OK");
});

test("a success is not counted, and does not wipe the failures", async () => {
  const [user, address] = [await createUser(), newAddress()];
  await login(user.email, "a guess", address);
  await sql("update rate_counters set count = 9 where key like $1", [`%${address}`]);
  const verdicts = [];
  for (const password of [user.password, user.password, "a guess", user.password]) {
    verdicts.push(verdict(await login(user.email, password, address)));
  }
  expect(verdicts).toEqual(["OK", "OK", "INVALID_CREDENTIALS", "TOO_MANY_ATTEMPTS"]);
});

test("guessing that is spread over many accounts stops at a hundred failures", async () => {
  const address = newAddress();
  await login(newEmail(), "a guess", address);
  await sql("update rate_counters set count = 99 where key = $1", [`sign-in:${address}`]);
  expect(verdict(await login(newEmail(), "a guess", address))).toBe("INVALID_CREDENTIALS");
  expect((await login(newEmail(), "a guess", address)).message).toContain("100 failures a minute");
});
