import type { MiddlewareHandler } from "hono";
import { OPERATOR_PURPOSE, OPERATOR_TOKEN_SECONDS } from "../../contracts/operator.ts";
import type { RouteEnv } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { SignedToken } from "../../core/tokens.ts";

const operatorToken = new SignedToken<object>(OPERATOR_PURPOSE, OPERATOR_TOKEN_SECONDS);

export const authenticateOperator: MiddlewareHandler<RouteEnv> = async (c, next) => {
  const token = /^Bearer (\S+)$/.exec(c.req.header("authorization") ?? "")?.[1];
  if (!token || !(await operatorToken.verify(c.var.services.config, token))) {
    const message = "This needs a token signed with the installation's signing key. Check the key, and your clock.";
    throw new Refusal("PERMISSION_DENIED", message, { status: 401, headers: { "www-authenticate": "Bearer" } });
  }
  await next();
};
