import { IDENTITY_HEADER, proxyPath } from "../../../contracts/app-proxy.ts";
import { INGRESS_HEADER, INGRESS_OK, ingressHeader } from "../../../contracts/ingress.ts";
import { LIFETIMES } from "../../../contracts/limits.ts";
import { Refusal } from "../../../core/errors.ts";
import type { Services } from "../../../core/services.ts";
import type { Pass } from "./admission.ts";
import { responseHeaders } from "./response-headers.ts";

export interface Outgoing {
  appName: string;
  request: Request;
  url: URL;
  body: ReadableStream | BufferSource | null;
}

/** An ingress is another machine, so only its code is taken, and the words are ours. */
function ingressRefusal(code: string | null, name: string): Refusal {
  const refuse = (as: string, status: number, message: string) => new Refusal(as, message, { status });
  if (code === "APP_UNREACHABLE") return refuse(code, 502, `"${name}" gave no answer. Check its log.`);
  if (code === "APP_NOT_RUNNING" || code === "APP_NOT_HERE" || code === "INGRESS_NOT_READY") {
    return refuse(code, 503, `"${name}" is not running just now. Try again in a moment.`);
  }
  if (code?.startsWith("INGRESS_")) {
    const fix = "Have an admin check the node's ingress address and clock, and restart its agent.";
    return refuse("INGRESS_REFUSED", 502, `The node of "${name}" refused the platform's signature. ${fix}`);
  }
  const fix = "Have an admin check the node's agent, tunnel and ingress address.";
  return refuse("INGRESS_UNREACHABLE", 502, `The node of "${name}" cannot be reached. ${fix}`);
}

/** Sends a request once. Gives the app's response, made safe, or else why there is none. */
export async function send(services: Services, pass: Pass, outgoing: Outgoing): Promise<Response | Refusal> {
  const { appName, request, url, body } = outgoing;
  const { destination, forwarded, identity } = pass;
  const { base, key } = destination;
  const { method } = request;
  const target = pass.path + url.search;
  const headers: Record<string, string> = {
    [IDENTITY_HEADER]: identity,
    "x-forwarded-host": url.host,
    "x-forwarded-prefix": proxyPath(appName, ""),
    "x-request-id": services.requestId,
  };
  for (const [name, value] of request.headers) if (forwarded.has(name)) headers[name] = value;
  if (key) {
    const expiresAt = Date.now() + LIFETIMES.ingressSignature * 1000;
    const signed = { app: appName, expiresAt, nonce: crypto.randomUUID(), method, target, identity };
    headers[INGRESS_HEADER] = ingressHeader(key, signed);
  }

  const sentTo = base + target;
  let response: Response;
  try {
    // Cloudflare would keep one person's /report.pdf for the next. It goes by the extension, and the ingress forbids it too.
    const cache = key && !pass.path.includes(".") ? undefined : "no-store";
    response = await fetch(sentTo, { method, headers, body, redirect: "manual", cache });
  } catch {
    if (key) return ingressRefusal(null, appName);
    const message = `The upstream of "${appName}" cannot be reached. Check that the app is running.`;
    return new Refusal("APP_UNREACHABLE", message, { status: 502 });
  }
  const given = response.headers;
  const verdict = key ? given.get(INGRESS_HEADER) : INGRESS_OK;
  if (verdict !== INGRESS_OK || response.status > 599) {
    await response.body?.cancel();
    return ingressRefusal(verdict === INGRESS_OK ? "APP_UNREACHABLE" : verdict, appName);
  }
  const safe = responseHeaders(given, { appName, url, base, sentTo });
  return new Response(response.body, { status: response.status, headers: safe });
}
