import { PROXY_PREFIX } from "../../src/contracts/app-proxy.ts";
import { noticePage, notSetUp } from "../../src/contracts/notice-page.ts";
import { withRequestId } from "../../src/contracts/request-id.ts";
import { BadSettings } from "../../src/core/config.ts";
import { disclose, errorResponse } from "../../src/core/failures.ts";
import { refusalResponse } from "../../src/features/apps/proxy/forward.ts";

/** In the shape that the path's clients read, or as a page for a person who can do nothing about it but tell someone. */
export function failureFor(request: Request, error: unknown, requestId: string): Response {
  const { pathname } = new URL(request.url);
  if (error instanceof BadSettings && request.headers.get("accept")?.includes("text/html")) {
    return noticePage(notSetUp(disclose(error, requestId).message), { "retry-after": "5" });
  }
  if (error instanceof BadSettings && pathname.startsWith("/veranda.v1.")) {
    const { message, status } = disclose(error, requestId);
    return Response.json({ code: "unavailable", message }, { status });
  }
  return (pathname.startsWith(PROXY_PREFIX) ? refusalResponse : errorResponse)(error, requestId);
}

/** What `answer` gives or throws, as a response that carries the request's id. */
export async function respond(
  request: Request,
  requestId: string,
  answer: () => Response | Promise<Response>,
): Promise<Response> {
  try {
    return withRequestId(await answer(), requestId);
  } catch (error) {
    return withRequestId(failureFor(request, error, requestId), requestId);
  }
}
