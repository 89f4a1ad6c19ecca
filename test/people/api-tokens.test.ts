import { hash } from "node:crypto";
import { decodeJwt } from "jose";
import { expect, test } from "vitest";
import { LIFETIMES, LIMITS } from "../../src/contracts/limits.ts";
import { recorded } from "../events/log.ts";
import { filesOf } from "../files/support.ts";
import { FILE_CHANGES, listenOn, onEach, setScene } from "../live/scene.ts";
import { anonymous, consoleUrl, createUser, request, roundTrips, sql, withToken } from "../support/index.ts";
import { apiLogin, attempt, callAuth, holderOf, login, newAddress, verdict, whoIs } from "./operations.ts";

const refresh = ({ refresh_token }) => callAuth("refresh", { refresh_token });
const statusOf = async (token: string) => (await withToken(token).raw("{ __typename }")).status;
const sessionOf = ({ access_token }) => decodeJwt(access_token.slice("vra_".length)).sid;
const age = (pair, seconds: number) =>
  sql("update sessions set refreshed_at = now() - make_interval(secs => $2) where id = $1", [sessionOf(pair), seconds]);

test("an access token works wherever a login does, and ends at once with its session", async () => {
  const scene = await setScene();
  const { slug, workspace } = scene;
  const pair = await apiLogin(workspace.editor);
  expect(pair).toMatchObject({ status: 200, token_type: "Bearer", expires_in: LIFETIMES.accessToken });
  expect([pair.headers.get("cache-control"), pair.headers.get("set-cookie")]).toEqual(["no-store", null]);
  expect(decodeJwt(pair.access_token.slice(4)).exp - Date.now() / 1000).toBeLessThanOrEqual(LIFETIMES.accessToken);
  const tool = withToken(pair.access_token);

  expect(await (await tool.fetch("/api/auth/me")).json()).toEqual({
    id: workspace.editor.id,
    email: workspace.editor.email,
    name: "Test User",
    is_installation_admin: false,
    workspaces: [{ id: workspace.id, slug, role: "EDITOR" }],
  });
  const before = roundTrips();
  expect([await statusOf(pair.access_token), roundTrips() - before]).toEqual([200, 1]);
  const mcp = await tool.fetch("/mcp", {
    method: "POST",
    headers: { "content-type": "application/json", accept: "application/json, text/event-stream" },
    body: JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/list" }),
  });
  expect([mcp.status, await mcp.text()]).toEqual([200, expect.stringContaining("inputSchema")]);
  await filesOf(tool, slug).upload("first.txt", "text");
  const { uploadUrl } = await filesOf(tool, slug).prepareUpload("late.txt");
  const streams = await listenOn(scene.everyWay({ url: consoleUrl(), token: pair.access_token }), FILE_CHANGES, {
    slug,
  });
  expect(await attempt(tool, "approveCliLogin", { codeChallenge: "c".repeat(43) })).toBe("PERMISSION_DENIED");
  const { me } = await workspace.editor.gql("{ me { sessions { id kind } } }");
  expect(me.sessions).toContainEqual({ id: sessionOf(pair), kind: "API" });

  expect((await callAuth("logout", "", { authorization: `Bearer ${pair.access_token}` })).status).toBe(204);
  expect([await statusOf(pair.access_token), (await refresh(pair)).status]).toEqual([401, 401]);
  expect((await request(uploadUrl, { method: "PUT", body: "text" })).status).toBe(403);
  await onEach(streams, async (stream) =>
    expect(JSON.stringify(await stream.ended(5000))).toMatch(/session has ended/),
  );
});

test("refreshes at once, or after a lost reply, get one token; a later reuse ends the session", async () => {
  const user = await createUser();
  const first = await apiLogin(user);
  const atOnce = await Promise.all([refresh(first), refresh(first), refresh(first)]);
  await age(first, LIFETIMES.refreshRetry - 10);
  const second = await refresh(first);
  expect(second.refresh_token).not.toBe(first.refresh_token);
  expect(atOnce).toMatchObject(Array(3).fill({ status: 200, refresh_token: second.refresh_token }));
  expect(await whoIs(withToken(second.access_token))).toBe(user.email);

  await age(first, LIFETIMES.refreshRetry + 1);
  const { result, events } = await recorded(() => refresh(first));
  expect(result).toMatchObject({ status: 401, errors: [{ message: expect.stringContaining("used before") }] });
  expect(events).toMatchObject([{ type: "SESSION_ENDED", data: { userId: user.id, reason: "REFRESH_TOKEN_REUSED" } }]);
  expect([await statusOf(second.access_token), (await refresh(second)).status]).toEqual([401, 401]);
  expect(await whoIs(user)).toBe(user.email);
});

test("a token from two refreshes ago has no grace, and no refresh outlives the session", async () => {
  const user = await createUser();
  const [first, lapsing] = [await apiLogin(user), await apiLogin(user)];
  const third = await refresh(await refresh(first));
  expect([third.status, (await refresh(first)).status, await statusOf(third.access_token)]).toEqual([200, 401, 401]);
  await sql("update sessions set expires_at = now() where id = $1", [sessionOf(lapsing)]);
  expect([(await refresh(lapsing)).status, await statusOf(lapsing.access_token)]).toEqual([401, 401]);
});

test("each token serves its own purpose only, and a refresh token signs out", async () => {
  const user = await createUser();
  const pair = await apiLogin(user);
  const { access_token, refresh_token } = pair;
  const secret = user.cookie.split("=")[1];
  for (const token of [refresh_token, access_token.slice(0, -2), "vra_"]) expect(await statusOf(token)).toBe(401);
  for (const token of [access_token, refresh_token.slice(0, -1), `vrf_${secret}${secret}`]) {
    expect((await refresh({ refresh_token: token })).status).toBe(401);
  }
  expect(await whoIs(holderOf(`__Host-veranda_session=${refresh_token.slice(4, 47)}`))).toBeNull();
  expect((await user.fetch("/api/auth/me")).status).toBe(401);
  expect([await statusOf(access_token), await whoIs(user)]).toEqual([200, user.email]);

  const signOut = async () => (await callAuth("logout", { refresh_token })).status;
  expect([await signOut(), await signOut(), await statusOf(access_token)]).toEqual([204, 204, 401]);
});

test("failures here and at the console's sign-in count together", async () => {
  const [user, address] = [await createUser(), newAddress()];
  const from = { "cf-connecting-ip": address };
  const count = "insert into rate_counters (key, count, resets_at) values ($1, $2, now() + interval '1 minute')";
  await sql(count, [`sign-in:${hash("sha256", user.email)}:${address}`, LIMITS.signInFailuresPerMinute - 1]);
  expect((await apiLogin({ ...user, password: "wrong" }, from)).status).toBe(401);
  const { status, headers } = await apiLogin(user, from);
  expect([status, Number(headers.get("retry-after")) > 0]).toEqual([429, true]);
  expect(verdict(await login(user.email, user.password, address))).toBe("TOO_MANY_ATTEMPTS");
});

test("a bad request is told what to send", async () => {
  for (const body of ["", "{", "null", "email=a&password=b", { email: 1, password: [] }]) {
    const told = { status: 400, errors: [{ message: expect.stringContaining('"password"') }] };
    expect(await callAuth("login", body)).toMatchObject(told);
  }
  const sized = async (bytes: number) => (await callAuth("refresh", '{"refresh_token":""}'.padEnd(bytes))).status;
  expect([await sized(LIMITS.authBodyBytes), await sized(LIMITS.authBodyBytes + 1)]).toEqual([401, 413]);
  expect((await apiLogin({ email: "a\0@example.org", password: "" })).status).toBe(400);
  expect((await apiLogin({ email: "", password: "" }, { origin: "http://webapp.localhost" })).status).toBe(403);
  expect((await anonymous().fetch("/api/auth/login")).headers.get("allow")).toBe("POST");
  expect((await callAuth("me", "")).headers.get("allow")).toBe("GET");
  expect(await attempt(anonymous(), "startSingleSignOn", {})).toBe("NOT_CONFIGURED");
});
