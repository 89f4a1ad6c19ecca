import { beforeAll, expect, test } from "vitest";
import { withCookies } from "../support/client.ts";
import { consoleUrl, createWorkspace, openWebapp, publish, request } from "../support/index.ts";

let ws: Awaited<ReturnType<typeof createWorkspace>>;
let webapp: { id: string; url: string };
let sibling: { id: string; url: string };
beforeAll(async () => {
  ws = await createWorkspace();
  webapp = await publish(ws, { "index.html": "secret", "data.js": "secret" });
  sibling = await publish(ws, { "index.html": "other" });
});

const navigate = (url: string, cookie?: string) =>
  request(url, { headers: { accept: "text/html", "sec-fetch-mode": "navigate", ...(cookie && { cookie }) } });
const location = (response: Response) => response.headers.get("location") ?? "";

/** Goes to the console and back, up to the moment at which the token is exchanged. */
async function beginHandOff(path = "", client = ws.viewer) {
  const first = await navigate(webapp.url + path);
  const fromConsole = await navigate(location(first), client.cookie);
  return { nonce: withCookies(undefined, first), fromConsole, back: location(fromConsole) };
}

test("a member comes back to the page that they asked for, with a cookie for this host alone", async () => {
  const { nonce, back } = await beginHandOff("data.js?a=1&b=%20");
  const response = await navigate(back, nonce);
  expect(location(response)).toBe(`${webapp.url}data.js?a=1&b=%20`);
  const [cookie] = response.headers.getSetCookie();
  expect(cookie).toMatch(
    /^__Host-veranda_webapp=[\w-]{43}; Max-Age=\d+; Path=\/; HttpOnly; Secure; SameSite=None; Partitioned$/,
  );
  expect(cookie).not.toContain(ws.viewer.cookie.split("=")[1]);
});

test("someone who is signed out is sent to the sign-in page", async () => {
  const response = await navigate(location(await navigate(webapp.url)));
  const login = new URL(location(response));
  expect(login.origin + login.pathname).toBe(`${consoleUrl()}/login`);
  expect(login.searchParams.get("next")).toMatch(`/webapps/${webapp.id}/auth-token/?`);
});

test("an outsider gets a page that says what to do", async () => {
  const { fromConsole } = await beginHandOff("", ws.outsider);
  expect(fromConsole.status).toBe(403);
  expect(await fromConsole.text()).toContain("invitation");
});

test("a request that is no navigation gets 401, whether or not the file exists", async () => {
  for (const path of ["data.js", "gone.js"]) {
    const response = await request(webapp.url + path, { headers: { "sec-fetch-dest": "script" } });
    expect([response.status, response.headers.get("cache-control")]).toEqual([401, "no-store"]);
  }
});

test("a token works once", async () => {
  const { nonce, back } = await beginHandOff();
  const responses = await Promise.all([1, 2, 3].map(() => navigate(back, nonce)));
  expect(responses.flatMap((response) => response.headers.getSetCookie())).toHaveLength(1);
});

test("a token lasts 30 seconds", async () => {
  const token = new URL((await beginHandOff()).back).searchParams.get("token") ?? "";
  const { exp } = JSON.parse(Buffer.from(token.split(".")[1], "base64url").toString());
  expect(exp - Date.now() / 1000).toBeGreaterThan(20);
  expect(exp - Date.now() / 1000).toBeLessThanOrEqual(30);
});

test("a token is worthless in another browser, on another webapp, or altered", async () => {
  const [{ nonce, back }, elsewhere] = [await beginHandOff(), await beginHandOff()];
  const attempts = [
    await navigate(back),
    await navigate(back, elsewhere.nonce),
    await navigate(back.replace(webapp.url, sibling.url), nonce),
    await navigate(back.replace("token=ey", "token=eY"), nonce),
  ];
  expect(attempts.map((response) => response.status)).toEqual([403, 302, 302, 302]);
  expect(attempts.flatMap((response) => response.headers.getSetCookie())).toEqual([]);
});

test("a webapp's cookie opens neither a sibling nor the console, and the console's opens no webapp", async () => {
  const { cookie } = await openWebapp(ws.viewer, webapp);
  const secret = (each: string) => /(?:session|webapp)=([\w-]+)/.exec(each)?.[1];
  expect((await request(sibling.url, { headers: { cookie } })).status).toBe(401);
  const posing = `${ws.viewer.cookie}; __Host-veranda_webapp=${secret(ws.viewer.cookie)}`;
  expect((await request(webapp.url, { headers: { cookie: posing } })).status).toBe(401);
  const headers = { cookie: `${cookie}; __Host-veranda_session=${secret(cookie)}` };
  expect((await ws.viewer.raw("{ me { user { id } } }", {}, { headers })).data.me.user).toBeNull();
});

test("the hand-off redirects to its own webapp only", async () => {
  for (const next of ["https://example.org/", sibling.url, "//example.org", `${webapp.url.slice(0, -1)}@example.org`]) {
    const query = new URLSearchParams({ next, state: "x" });
    const response = await navigate(`${consoleUrl()}/webapps/${webapp.id}/auth-token/?${query}`, ws.viewer.cookie);
    expect(response.status, next).toBe(400);
  }
  const { nonce, back } = await beginHandOff("/example.org/");
  expect(new URL(location(await navigate(back, nonce))).origin).toBe(new URL(webapp.url).origin);
});

test("private responses stay out of shared caches and other sites", async () => {
  const client = await openWebapp(ws.viewer, webapp);
  const page = await client.fetch("/");
  const revalidated = await client.fetch("/", { headers: { "if-none-match": page.headers.get("etag") } });
  const part = await client.fetch("/data.js", { headers: { range: "bytes=0-1" } });
  for (const { headers } of [page, revalidated, part]) {
    expect(headers.get("cache-control")).toMatch(/^private, no-cache/);
    expect(headers.get("cross-origin-resource-policy")).toBe("same-origin");
    expect(headers.get("content-security-policy")).toBe(`frame-ancestors 'self' ${consoleUrl()}`);
  }
  const stranger = await request(webapp.url, { headers: { "if-none-match": page.headers.get("etag") ?? "" } });
  expect(stranger.status).toBe(401);
});
