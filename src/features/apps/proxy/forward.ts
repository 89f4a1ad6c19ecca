import {
  type Failure,
  failureResponse,
  isBrokenRead,
  isUndelivered,
  lateness,
} from "../../../contracts/proxying/failures.ts";
import { type Outgoing, type Pass, send } from "../../../contracts/proxying/send.ts";
import { bodyKind, readAddress } from "../../../contracts/proxying/ticket.ts";
import { Refusal } from "../../../core/errors.ts";
import { disclose } from "../../../core/failures.ts";
import { isUpgrade } from "../../../core/requests.ts";
import type { Services } from "../../../core/services.ts";
import { admit, type Call, noSuchApp, type ProxyCaller } from "./admission.ts";
import { Deadline } from "./deadline.ts";

export type { ProxyCaller };

const RETRY_PAUSES_MS = [0, 100, 400, 1500];

export function refusalResponse(error: unknown, requestId: string): Response {
  const refusal = disclose(error, requestId);
  return failureResponse(refusal, requestId, refusal.options.headers);
}

const refusalOf = ({ code, message, status }: Failure): Refusal => new Refusal(code, message, { status });

function bodyOf(request: Request, deadline: Deadline): Outgoing["body"] | Promise<ArrayBuffer> {
  const kind = bodyKind(request);
  if (kind === "none" || !request.body) return null;
  if (kind === "held") return request.arrayBuffer();
  const declared = request.headers.get("content-length");
  return deadline.following(request.body, declared === null ? undefined : Number(declared));
}

function mayRetry(failure: Failure, { request, body }: Outgoing, retries: number): boolean {
  if (body instanceof ReadableStream) return false;
  if (isUndelivered(failure)) return retries < RETRY_PAUSES_MS.length;
  return retries === 0 && isBrokenRead(failure, request.method);
}

async function deliver(services: Services, call: Call, first: Pass, outgoing: Outgoing): Promise<Response> {
  for (let retries = 0, pass = first; ; retries++) {
    const answer = await send(pass, outgoing);
    if (answer instanceof Response) return answer;
    if (!mayRetry(answer, outgoing, retries)) throw refusalOf(answer);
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
  const { requestId, config } = services;
  try {
    const url = new URL(request.url);
    const address = readAddress(url);
    if (!address) throw noSuchApp();
    if (isUpgrade(request)) {
      throw new Refusal("UPGRADE_NOT_SUPPORTED", "The proxy carries no WebSockets. Stream a response instead.");
    }
    const { appName, path } = address;
    const call = { caller, appName, method: request.method, path };
    // A refusal never rests on what was remembered, so an install or a grant counts at once.
    const pass = await admit(services, call, false).catch((error) => {
      if (error instanceof Refusal && error.code !== "APP_NOT_FOUND") return admit(services, call, true);
      throw error;
    });
    const deadline = new Deadline(config.proxySeconds);
    const body = signedBody ? (signedBody.length > 0 ? signedBody : null) : await bodyOf(request, deadline);
    const delivery = deliver(services, call, pass, { appName, request, requestId, url, body });
    return await deadline.bound(delivery, () => refusalOf(lateness(appName, config.proxySeconds)));
  } catch (error) {
    return refusalResponse(error, requestId);
  }
}
