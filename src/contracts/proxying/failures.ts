import { PROXY_ERROR_HEADER, type ProxyRefusal } from "../app-proxy.ts";

/** Why a request has no response from its app. */
export interface Failure {
  code: string;
  status: number;
  message: string;
}

const failure = (code: string, status: number, message: string): Failure => ({ code, status, message });

/** An ingress is another machine, so only its code is taken, and the words are ours. */
export function failureOf(code: string | null, name: string): Failure {
  if (code === "APP_UNREACHABLE")
    return failure(code, 502, `"${name}" gave no answer. Check that it runs, and its log.`);
  if (code === "APP_NOT_RUNNING" || code === "APP_NOT_HERE" || code === "INGRESS_NOT_READY") {
    return failure(code, 503, `"${name}" is not running just now. Try again in a moment.`);
  }
  if (code?.startsWith("INGRESS_")) {
    const fix = "Have an admin check the node's ingress address and clock, and restart its agent.";
    return failure("INGRESS_REFUSED", 502, `The node of "${name}" refused the platform's signature. ${fix}`);
  }
  const fix = "Have an admin check the node's agent, tunnel and ingress address.";
  return failure("INGRESS_UNREACHABLE", 502, `The node of "${name}" cannot be reached. ${fix}`);
}

export const lateness = (name: string, seconds: number): Failure =>
  failure("APP_TIMEOUT", 504, `"${name}" did not answer within ${seconds} s. It may still be working on the request.`);

/** The app saw nothing of the request: it has moved, or its agent has just started. */
export const isUndelivered = ({ code }: Failure): boolean => code === "APP_NOT_HERE" || code === "INGRESS_NOT_READY";

/** A kept-alive connection may have closed just as the request went out. Only a read is safe to repeat. */
export const isBrokenRead = ({ code }: Failure, method: string): boolean =>
  code.endsWith("_UNREACHABLE") && (method === "GET" || method === "HEAD");

/** GraphQL's shape, with the failure's own code. */
export function failureResponse({ code, status, message }: Failure, requestId: string, more = {}): Response {
  const headers = { "cache-control": "no-store", "x-request-id": requestId, [PROXY_ERROR_HEADER]: code, ...more };
  const body: ProxyRefusal = { errors: [{ message, extensions: { code, requestId } }] };
  return Response.json(body, { status, headers });
}
