import * as v from "valibot";
import { Refusal } from "../../../core/errors.ts";

// Superset's REST API, under /api/v1/security/. Nothing that it answers is passed on but a guest token.

export const Account = v.object({ username: v.string(), password: v.string() });
export type Account = v.InferOutput<typeof Account>;

export interface Guest {
  username: string;
  first_name: string;
  last_name: string;
}

const PATIENCE_MS = 10_000;

const FIXES: Record<string, string> = {
  login: "Check the address, the user name and the password. The account must sign in with Superset's own database.",
  "csrf_token/": 'Give the account the permission "can read on SecurityRestApi".',
  "guest_token/":
    'Turn EMBEDDED_SUPERSET on, enable embedding for the dashboard, and give the account "can grant guest token".',
};

export const supersetFailed = (message: string): Refusal => new Refusal("SUPERSET_FAILED", message, { status: 502 });

/** One field of a reply, with the reply's cookies. A redirect is not followed, since it would carry the password on. */
async function call(
  base: string,
  endpoint: string,
  field: string,
  { headers, body }: { headers?: Record<string, string>; body?: object },
): Promise<{ value: string; cookie: string }> {
  const response = await fetch(`${base}/api/v1/security/${endpoint}`, {
    method: body ? "POST" : "GET",
    headers: { accept: "application/json", "content-type": "application/json", ...headers },
    body: body && JSON.stringify(body),
    redirect: "manual",
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch(() => {
    throw supersetFailed("Superset cannot be reached. Check its address, and that it is open to the internet.");
  });
  const reply = v.safeParse(v.object({ [field]: v.string() }), await response.json().catch(() => undefined));
  const value = response.ok && reply.success ? reply.output[field] : undefined;
  if (!value) throw supersetFailed(`Superset answered ${response.status} to ${endpoint}. ${FIXES[endpoint]}`);
  const cookies = response.headers.getSetCookie().map((line) => line.split(";")[0]);
  return { value, cookie: cookies.join("; ") };
}

export async function signIn(base: string, account: Account): Promise<string> {
  return (await call(base, "login", "access_token", { body: { ...account, provider: "db", refresh: false } })).value;
}

export async function mintGuestToken(
  base: string,
  account: Account,
  dashboardId: string,
  user: Guest,
): Promise<string> {
  const authorization = `Bearer ${await signIn(base, account)}`;
  const { value: csrf, cookie } = await call(base, "csrf_token/", "result", { headers: { authorization } });
  // Over HTTPS, Superset's CSRF check also asks for a Referer of its own.
  const headers = { authorization, cookie, "x-csrftoken": csrf, referer: `${base}/` };
  const body = { user, resources: [{ type: "dashboard", id: dashboardId }], rls: [] };
  return (await call(base, "guest_token/", "token", { headers, body })).value;
}
