import type { MiddlewareHandler } from "hono";
import { OPERATOR_PURPOSE, OPERATOR_TOKEN_SECONDS } from "../../contracts/operator.ts";
import type { RouteEnv } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import type { Services } from "../../core/services.ts";
import { SignedToken } from "../../core/tokens.ts";

const operatorToken = new SignedToken<object>(OPERATOR_PURPOSE, OPERATOR_TOKEN_SECONDS);

export async function isOperator({ config }: Services, { headers }: Request): Promise<boolean> {
  const token = /^Bearer (\S+)$/.exec(headers.get("authorization") ?? "")?.[1];
  return Boolean(token && (await operatorToken.verify(config, token)));
}

export const authenticateOperator: MiddlewareHandler<RouteEnv> = async (c, next) => {
  if (!(await isOperator(c.var.services, c.req.raw))) {
    const message = "This needs a token signed with the installation's signing key. Check the key, and your clock.";
    throw new Refusal("PERMISSION_DENIED", message, { status: 401, headers: { "www-authenticate": "Bearer" } });
  }
  await next();
};
