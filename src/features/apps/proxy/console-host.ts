import { PROXY_ERROR_HEADER } from "../../../contracts/app-proxy.ts";
import { Recent } from "../../../contracts/proxying/recent.ts";
import { Refusal } from "../../../core/errors.ts";
import type { Services } from "../../../core/services.ts";
import { tokenCaller } from "../../identity/authenticate.ts";
import { appCaller, readSignedBody } from "../identity/authenticate.ts";
import { isSigned, readClaim, unauthenticated } from "../identity/signatures.ts";
import { forward, type ProxyCaller, refusalResponse } from "./forward.ts";

const holders = new Recent<ProxyCaller>(2000);

async function holderOf(services: Services, authorization: string): Promise<ProxyCaller> {
  try {
    const { userId, workspaces } = await tokenCaller(services, authorization);
    return { kind: "token", userId, workspaces };
  } catch (error) {
    throw error instanceof Refusal ? new Refusal("TOKEN_INVALID", error.message, error.options) : error;
  }
}

async function forwardForToken(services: Services, request: Request, authorization: string): Promise<Response> {
  const ask = () => holderOf(services, authorization);
  const known = holders.get(services, authorization, ask);
  const response = await forward(services, await known, request);
  if (known instanceof Promise || response.status !== 403 || !response.headers.has(PROXY_ERROR_HEADER)) return response;
  // The role may have been given a moment ago.
  return request.bodyUsed ? response : forward(services, await holders.refresh(authorization, ask), request);
}

/** The proxy on the console's host. The console's cookie opens nothing here, so no page can be made to call it. */
export async function answerProxy(services: Services, request: Request): Promise<Response> {
  try {
    const authorization = request.headers.get("authorization");
    if (isSigned(request)) {
      const body = await readSignedBody(request);
      return await forward(services, await appCaller(services, readClaim(request, body)), request, body);
    }
    if (authorization !== null) return await forwardForToken(services, request, authorization);
    const fix = "Send a bearer token, or sign the request with an app's key. A page calls its app's own host.";
    throw unauthenticated("CREDENTIALS_MISSING", fix);
  } catch (error) {
    return refusalResponse(error, services.requestId);
  }
}
