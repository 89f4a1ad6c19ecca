import { PROXY_ERROR_HEADER, PROXY_PREFIX, type ProxyRefusal } from "../../../contracts/app-proxy.ts";
import { LIMITS } from "../../../contracts/limits.ts";
import { Refusal } from "../../../core/errors.ts";
import { disclose } from "../../../core/failures.ts";
import { isUpgrade } from "../../../core/requests.ts";
import type { Services } from "../../../core/services.ts";
import { admit, type Call, noSuchApp, type Pass, type ProxyCaller } from "./admission.ts";
import { Deadline } from "./deadline.ts";
import { type Outgoing, send } from "./send.ts";

export type { ProxyCaller };

const ADDRESS = new RegExp(`^${PROXY_PREFIX}([a-z\\d._-]{1,${LIMITS.appNameLength}})(/.*)?$`, "s");
/** The app saw nothing of the request: it has moved, or its agent has just started. */
const UNDELIVERED = ["APP_NOT_HERE", "INGRESS_NOT_READY"];
const UNREACHABLE = ["APP_UNREACHABLE", "INGRESS_UNREACHABLE"];
const RETRY_PAUSES_MS = [0, 100, 400, 1500];

/** A refusal as the proxy words it: GraphQL's shape, with the refusal's own code. */
export function refusalResponse(error: unknown, requestId: string): Response {
  const { message, code, status, options } = disclose(error, requestId);
  const headers = { "cache-control": "no-store", "x-request-id": requestId, [PROXY_ERROR_HEADER]: code };
  const body: ProxyRefusal = { errors: [{ message, extensions: { code, requestId } }] };
  return Response.json(body, { status, headers: { ...headers, ...options.headers } });
}

/** A short body is held, so that it can be sent again. */
function bodyOf(request: Request, deadline: Deadline): Outgoing["body"] | Promise<ArrayBuffer> {
  const { body, method } = request;
  if (!body || method === "GET" || method === "HEAD") return null;
  const declared = request.headers.get("content-length");
  const length = declared === null ? undefined : Number(declared);
  const isShort = length !== undefined && length <= LIMITS.proxyHeldBodyBytes;
  return isShort ? request.arrayBuffer() : deadline.following(body, length);
}

function mayRetry({ code }: Refusal, { request, body }: Outgoing, retries: number): boolean {
  if (body instanceof ReadableStream) return false;
  if (UNDELIVERED.includes(code)) return retries < RETRY_PAUSES_MS.length;
  // A kept-alive connection may have closed just as the request went out. Only a read is safe to repeat.
  return UNREACHABLE.includes(code) && retries === 0 && (request.method === "GET" || request.method === "HEAD");
}

function late({ config }: Services, { appName }: Call): Refusal {
  const message = `"${appName}" did not answer within ${config.proxySeconds} s. It may still be working on the request.`;
  return new Refusal("APP_TIMEOUT", message, { status: 504 });
}

async function deliver(services: Services, call: Call, first: Pass, outgoing: Outgoing): Promise<Response> {
  for (let retries = 0, pass = first; ; retries++) {
    const answer = await send(services, pass, outgoing);
    if (!(answer instanceof Refusal)) return answer;
    if (!mayRetry(answer, outgoing, retries)) throw answer;
    await scheduler.wait(RETRY_PAUSES_MS[retries] ?? 0);
    pass = await admit(services, call, true);
  }
}

/**
 * Answers a request for `/api/apps/{appName}/…` from a caller who is known. It never throws.
 *
 * @param signedBody The body, if it was read to check a signature.
 */
export async function forward(
  services: Services,
  caller: ProxyCaller,
  request: Request,
  signedBody?: Uint8Array<ArrayBuffer>,
): Promise<Response> {
  try {
    const url = new URL(request.url);
    const [, appName, path = "/"] = ADDRESS.exec(url.pathname) ?? [];
    if (!appName) throw noSuchApp();
    if (isUpgrade(request)) {
      throw new Refusal("UPGRADE_NOT_SUPPORTED", "The proxy carries no WebSockets. Stream a response instead.");
    }
    const call = { caller, appName, method: request.method, path };
    // A refusal never rests on what was remembered, so an install or a grant counts at once.
    const pass = await admit(services, call, false).catch((error) => {
      if (error instanceof Refusal && error.code !== "APP_NOT_FOUND") return admit(services, call, true);
      throw error;
    });
    const deadline = new Deadline(services.config.proxySeconds);
    const body = signedBody ? (signedBody.length > 0 ? signedBody : null) : await bodyOf(request, deadline);
    return await deadline.bound(deliver(services, call, pass, { appName, request, url, body }), () => late(services, call));
  } catch (error) {
    return refusalResponse(error, services.requestId);
  }
}
