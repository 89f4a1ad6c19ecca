import { IDENTITY_HEADER, proxyPath } from "../app-proxy.ts";
import { INGRESS_HEADER, INGRESS_OK, type IngressSigner } from "../ingress.ts";
import { type Failure, failureOf } from "./failures.ts";
import { responseHeaders } from "./response-headers.ts";

/** What a request that may go on needs for its way. */
export interface Pass {
  /** Of a node's ingress, or of an upstream. It has no last slash. */
  base: string;
  /** Only for an ingress. */
  signer: IngressSigner | undefined;
  path: string;
  forwarded: ReadonlySet<string>;
  identity: string;
}

export interface Outgoing {
  appName: string;
  request: Request;
  requestId: string;
  url: URL;
  body: ReadableStream | ArrayBuffer | Uint8Array<ArrayBuffer> | null;
}

/** Sends a request once. Gives the app's response, made safe, or else why there is none. */
export async function send(pass: Pass, outgoing: Outgoing): Promise<Response | Failure> {
  const { appName, request, requestId, url, body } = outgoing;
  const { base, signer, path, forwarded, identity } = pass;
  const { method } = request;
  const target = path + url.search;
  const headers: Record<string, string> = {
    [IDENTITY_HEADER]: identity,
    "x-forwarded-host": url.host,
  };
  request.headers.forEach((value, name) => {
    if (forwarded.has(name)) headers[name] = value;
  });
  // Each header costs a Worker far more than it does the ingress, which can tell these two from the signed one.
  if (signer) headers[INGRESS_HEADER] = signer.header(requestId, method, target);
  else Object.assign(headers, { "x-forwarded-prefix": proxyPath(appName, ""), "x-request-id": requestId });

  const sentTo = base + target;
  let response: Response;
  try {
    // Cloudflare would keep one person's /report.pdf for the next. It goes by the extension, and an ingress forbids it too.
    const cache = signer && !path.includes(".") ? undefined : "no-store";
    response = await fetch(sentTo, { method, headers, body, redirect: "manual", cache });
  } catch {
    return failureOf(signer ? null : "APP_UNREACHABLE", appName);
  }
  const { status, headers: given } = response;
  const verdict = signer ? given.get(INGRESS_HEADER) : INGRESS_OK;
  if (verdict !== INGRESS_OK || status > 599) {
    await response.body?.cancel();
    return failureOf(verdict === INGRESS_OK ? "APP_UNREACHABLE" : verdict, appName);
  }
  return new Response(response.body, { status, headers: responseHeaders(given, { appName, url, base, sentTo }) });
}
