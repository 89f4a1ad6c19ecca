import type { Context as HonoContext } from "hono";
import type { Scope } from "../../../contracts/scopes.ts";
import { DATA_API } from "../../../contracts/tables/rest.ts";
import { requireSignedIn } from "../../../core/access.ts";
import type { Caller } from "../../../core/caller.ts";
import { type Context, createContext } from "../../../core/context.ts";
import { Refusal } from "../../../core/errors.ts";
import type { Services } from "../../../core/services.ts";
import { recordRefusal } from "../../webapps/refused-requests.ts";
import { type InWorkspace, type Visit, visiting } from "../access.ts";

export interface DataEnv {
  Bindings: {
    services: Services;
    /** Checks the credentials and the Origin, as the host needs. */
    authenticate(): Promise<Caller>;
  };
}

export type Call = HonoContext<DataEnv>;

/** A run has both. */
type TableScope = Extract<Scope, "TABLES_READ" | "TABLES_WRITE">;

/**
 * What the gate is to GraphQL: a webapp needs one of `scopes`. Call it once a body is in, or a client could keep rights
 * that it has lost by holding its last byte back.
 */
export async function admit({ env, req }: Call, scopes: TableScope[]): Promise<[Context, InWorkspace]> {
  const ctx = createContext(env.services, await env.authenticate(), req.raw);
  const caller = requireSignedIn(ctx);
  if (caller.kind === "webapp" && !scopes.some((scope) => caller.scopes.includes(scope))) {
    const field = `${req.method} ${DATA_API}/`;
    recordRefusal(ctx, caller.webappId, [{ field, scopes }], undefined);
    const message = `This webapp's scopes do not allow: ${field} (enable ${scopes.join(" or ")}).`;
    throw new Refusal("PERMISSION_DENIED", message);
  }
  const workspaceSlug = req.query("workspace");
  if (workspaceSlug === undefined && caller.kind === "session") {
    throw new Refusal(
      "INVALID_INPUT",
      "Add ?workspace= and its slug. Only a webapp, a token or a run may leave it out.",
    );
  }
  return [ctx, { workspaceSlug }];
}

export async function reading<Result>(call: Call, act: (visit: Visit) => Promise<Result>): Promise<Result> {
  return visiting(...(await admit(call, ["TABLES_READ"])), act);
}

export async function writing<Result>(call: Call, act: (visit: Visit) => Promise<Result>): Promise<Result> {
  return visiting(...(await admit(call, ["TABLES_WRITE"])), act);
}
