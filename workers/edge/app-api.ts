import { parse } from "hono/utils/cookie";
import { LRUCache } from "lru-cache";
import { RouteTable } from "../../src/contracts/app-routes.ts";
import { WEBAPP_COOKIE } from "../../src/contracts/gateway.ts";
import { IngressSigner } from "../../src/contracts/ingress.ts";
import {
  type Failure,
  failureResponse,
  isBrokenRead,
  isUndelivered,
  lateness,
} from "../../src/contracts/proxying/failures.ts";
import { Recent } from "../../src/contracts/proxying/recent.ts";
import { send } from "../../src/contracts/proxying/send.ts";
import { bodyKind, isFromOwnPage, readAddress } from "../../src/contracts/proxying/ticket.ts";
import { idOf, type Visit } from "./env.ts";

/** By a ticket's key, the requests that the API has yet to hear of. It keeps the rate limit. */
const unreported = new LRUCache<string, number>({ max: 2000 });

async function askTicket(visit: Visit, key: string, cookie: string, appName: string) {
  const sent = unreported.get(key) ?? 0;
  unreported.delete(key);
  const ticket = await visit.env.API.proxyTicket(visit.siteName, cookie, appName, sent, idOf(visit));
  if (!ticket) return undefined;
  const { routes, forwarded, grant } = ticket;
  const signer = grant && new IngressSigner(grant);
  return { ...ticket, routes: new RouteTable(routes), forwarded: new Set(forwarded), signer };
}

const tickets = new Recent<Awaited<ReturnType<typeof askTicket>>>(200);

/**
 * The API proxy on an app's host. What a person's ticket covers goes straight to the app, which saves a pass through
 * the API Worker. The edge refuses nothing itself: the API judges all the rest, and whatever must be sent again.
 */
export async function serveAppApi(visit: Visit): Promise<Response> {
  const { request, url, siteName, hosts, env, execution } = visit;
  const { headers, method } = request;
  const address = readAddress(url);
  const cookie = parse(headers.get("cookie") ?? "", WEBAPP_COOKIE)[WEBAPP_COOKIE];
  const kind = bodyKind(request);
  const isPlain = kind !== "streamed" && !headers.has("upgrade");
  if (!address || !cookie || !isPlain || !isFromOwnPage(request, hosts.webappOrigin(siteName))) {
    return env.API.fetch(request);
  }

  const { appName } = address;
  const renewals = { defer: (work: Promise<unknown>) => execution.waitUntil(work) };
  const key = `${siteName} ${appName} ${cookie}`;
  const ask = () => askTicket(visit, key, cookie, appName).catch(() => undefined);
  const ticket = await tickets.get(renewals, key, ask);
  const match = ticket?.routes.match(method, address.path);
  if (!ticket || !match || "problem" in match) return env.API.fetch(request);
  const required = match.permissions;
  const isCovered =
    required.length > 0 ? required.every((name) => ticket.permissions.includes(name)) : ticket.opensPlainRoutes;
  if (!isCovered) return env.API.fetch(request);

  unreported.set(key, (unreported.get(key) ?? 0) + 1);
  const { base, signer, forwarded, identity, seconds } = ticket;
  const body = kind === "held" ? await request.arrayBuffer() : null;
  const requestId = idOf(visit);
  const answer = await new Promise<Response | Failure>((resolve, reject) => {
    const timer = setTimeout(() => resolve(lateness(appName, seconds)), seconds * 1000);
    send({ base, signer, path: match.path, forwarded, identity }, { appName, request, requestId, url, body })
      .finally(() => clearTimeout(timer))
      .then(resolve, reject);
  });
  if (answer instanceof Response) return answer;
  const mayRepeat = isUndelivered(answer) || isBrokenRead(answer, method);
  return mayRepeat ? env.API.fetch(new Request(request, { body })) : failureResponse(answer, requestId);
}
