import http, { type IncomingMessage, type OutgoingHttpHeaders } from "node:http";
import https from "node:https";
import type { Duplex } from "node:stream";
import { pipeline } from "node:stream/promises";
import { isLoopback, loopbackLookup } from "../loopback.ts";

const HOP_BY_HOP = /^(connection|keep-alive|transfer-encoding|upgrade|host|proxy-.*)$/;

/** Honours HTTPS_PROXY and NO_PROXY. */
const remote = new https.Agent({ keepAlive: true, proxyEnv: process.env });

export function headersOf({ headers }: IncomingMessage, isWanted = (_name: string) => true): OutgoingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !HOP_BY_HOP.test(name) && isWanted(name)));
}

export interface Answer {
  response: IncomingMessage;
  /** If the other server switched protocols. */
  socket?: Duplex;
}

/** Repeats a request to another server. The path is never read as a URL, so it cannot name a third. */
export function forward(
  incoming: IncomingMessage,
  origin: URL,
  headers: OutgoingHttpHeaders,
  body?: Uint8Array,
): Promise<Answer> {
  const {
    method,
    url: path,
    headers: { upgrade },
  } = incoming;
  const outgoing = (origin.protocol === "https:" ? https : http).request(origin, {
    method,
    path,
    headers: { ...headers, ...(upgrade && { connection: "Upgrade", upgrade }) },
    // A kept connection to a local server may be closed under a request, as when Vite restarts.
    agent: isLoopback(origin) ? false : remote,
    // Vite's "localhost" may be ::1, so that name is left to the resolver.
    lookup: origin.hostname.endsWith(".localhost") ? loopbackLookup : undefined,
  });
  if (body || upgrade) outgoing.end(body);
  else pipeline(incoming, outgoing).catch(() => undefined);
  return new Promise((resolve, reject) => {
    outgoing.on("error", reject).on("response", (response) => resolve({ response }));
    outgoing.on("upgrade", (response, socket, head) => {
      socket.unshift(head);
      resolve({ response, socket });
    });
  });
}

/** Completes a browser's WebSocket handshake as the other server did, and then joins the two. */
export function joinSockets(browser: Duplex, { response, socket }: Answer): void {
  if (!socket) {
    response.destroy();
    refuseSocket(browser, response.statusCode ?? 502);
    return;
  }
  const lines = Object.entries(response.headers).filter(([name]) =>
    /^(connection|upgrade|sec-websocket-.*)$/.test(name),
  );
  browser.write(`HTTP/1.1 101 Switching Protocols\r\n${lines.map((line) => `${line.join(": ")}\r\n`).join("")}\r\n`);
  pipeline(browser, socket, browser)
    .catch(() => undefined)
    .finally(() => socket.destroy());
}

export function refuseSocket(browser: Duplex, status: number): void {
  browser.end(`HTTP/1.1 ${status} ${http.STATUS_CODES[status]}\r\nConnection: close\r\nContent-Length: 0\r\n\r\n`);
}
