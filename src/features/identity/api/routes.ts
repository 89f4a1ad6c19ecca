import { Hono, type Context as Route } from "hono";
import * as v from "valibot";
import { LIMITS } from "../../../contracts/limits.ts";
import { SSO_CALLBACK_PATH } from "../../../contracts/sign-in-settings.ts";
import { ANONYMOUS, type Caller } from "../../../core/caller.ts";
import { type Context, createContext, type RouteEnv } from "../../../core/context.ts";
import { Refusal } from "../../../core/errors.ts";
import { readBody } from "../../../core/requests.ts";
import { invalidToken, refuseOtherOrigins, tokenCaller } from "../authenticate.ts";
import { endOwnSession } from "../sessions.ts";
import { answerCallback } from "../sso/flow.ts";
import { displayName, loadUser } from "../users.ts";
import { issueTokens, refreshTokens, revokeTokens } from "./tokens.ts";

const Login = v.object({ email: v.string(), password: v.string() });
const Refresh = v.object({ refresh_token: v.string() });
const PRIVATE = { "cache-control": "no-store" };

export async function readFields<Entries extends v.ObjectEntries>(
  request: Request,
  schema: v.ObjectSchema<Entries, undefined>,
) {
  const fix = `Send JSON such as {${Object.keys(schema.entries)
    .map((name) => `"${name}": "…"`)
    .join(", ")}}.`;
  const body = await readBody(request, fix, LIMITS.authBodyBytes);
  const fields = v.safeParse(schema, await new Response(body).json().catch(() => null));
  if (!fields.success) throw new Refusal("INVALID_INPUT", `The body cannot be read. ${fix}`);
  return fields.output;
}

/** These routes neither read nor set a cookie. */
function contextOf(c: Route<RouteEnv>, caller: Caller = ANONYMOUS): Context {
  refuseOtherOrigins(c.req.raw);
  return createContext(c.var.services, caller, c.req.raw);
}

async function bearerOf(c: Route<RouteEnv>) {
  const authorization = c.req.header("authorization");
  if (!authorization) throw invalidToken('Send an access token, as "Authorization: Bearer …".');
  return tokenCaller(c.var.services, authorization);
}

function allowOnly(allow: string): never {
  throw new Refusal("INVALID_INPUT", `Send this as a ${allow}.`, { status: 405, headers: { allow } });
}

export const authRoutes = new Hono<RouteEnv>()
  .get(SSO_CALLBACK_PATH, (c) => answerCallback(c.var.services, c.req.raw))
  .post("/api/auth/login", async (c) =>
    c.json(await issueTokens(contextOf(c), await readFields(c.req.raw, Login)), 200, PRIVATE),
  )
  .post("/api/auth/refresh", async (c) =>
    c.json(await refreshTokens(contextOf(c), (await readFields(c.req.raw, Refresh)).refresh_token), 200, PRIVATE),
  )
  .post("/api/auth/logout", async (c) => {
    if (c.req.header("authorization")) await endOwnSession(contextOf(c, await bearerOf(c)));
    else await revokeTokens(contextOf(c), (await readFields(c.req.raw, Refresh)).refresh_token);
    return c.body(null, 204, PRIVATE);
  })
  .get("/api/auth/me", async (c) => {
    const caller = await bearerOf(c);
    const user = await loadUser(contextOf(c, caller), caller.userId);
    const me = {
      id: user.id,
      email: user.email,
      name: displayName(user),
      is_installation_admin: caller.kind === "session" && caller.isInstallationAdmin,
      workspaces: caller.workspaces,
    };
    return c.json(me, 200, PRIVATE);
  })
  .all("/api/auth/me", () => allowOnly("GET"))
  .on(["GET", "PUT", "PATCH", "DELETE"], ["/api/auth/login", "/api/auth/refresh", "/api/auth/logout"], () =>
    allowOnly("POST"),
  );
