import { request as httpRequest, type IncomingMessage, type ServerResponse } from "node:http";
import { proxyPath } from "../../src/contracts/app-proxy.ts";
import { INGRESS_HEADER, INGRESS_OK } from "../../src/contracts/ingress.ts";
import type { Admitted } from "./gate.ts";
import type { Backend } from "./lane.ts";

/** The connection's own, and what a tunnel adds. */
const NOT_SENT =
  /^(host|connection|keep-alive|upgrade|te|expect|cookie|cdn-loop|cf-.*|x-(veranda-ingress|forwarded-prefix|request-id))$/i;
const NOT_RETURNED =
  /^(connection|date|keep-alive|transfer-encoding|upgrade|trailer|set-cookie|.*cdn-cache-control|x-veranda-.*)$/i;

/** After "unsent", the container has seen nothing and the request's body is untouched. */
export type Outcome = "answered" | "unsent" | "failed";

function copy(raw: string[], leftOut: RegExp, into: string[]): string[] {
  for (let place = 0; place < raw.length; place += 2) {
    const name = raw[place] as string;
    if (!leftOut.test(name)) into.push(name, raw[place + 1] as string);
  }
  return into;
}

function passBack(incoming: IncomingMessage, response: ServerResponse): void {
  const own = [INGRESS_HEADER, INGRESS_OK, "cdn-cache-control", "no-store"];
  // The platform would only read these and drop them.
  response.sendDate = false;
  if (response.shouldKeepAlive) response.removeHeader("connection");
  response.writeHead(incoming.statusCode ?? 502, copy(incoming.rawHeaders, NOT_RETURNED, own));
  // A stream's first bytes may be long in coming, and the platform's deadline waits for the headers.
  if (incoming.headers["content-length"] === undefined) {
    setImmediate(() => incoming.readableDidRead || response.writableEnded || response.flushHeaders());
  }
  // A body that breaks off must not look whole.
  incoming.on("error", () => response.destroy());
  // As `pipe` does, without its dozen listeners for each request.
  incoming.on("data", (chunk) => {
    if (response.write(chunk)) return;
    incoming.pause();
    response.once("drain", () => incoming.resume());
  });
  incoming.on("end", () => response.end());
}

/** Streams a request to a container that `Lane.enter` gave, and its response back. */
export function relay(
  request: IncomingMessage,
  response: ServerResponse,
  { app, requestId }: Admitted,
  backend: Backend,
) {
  return new Promise<Outcome>((resolve) => {
    const { address: host, port, agent } = backend;
    const { method, url: path, rawHeaders } = request;
    const own = ["host", `app-${app}:${port}`, "x-forwarded-prefix", proxyPath(app, ""), "x-request-id", requestId];
    const headers = copy(rawHeaders, NOT_SENT, own);
    const outgoing = httpRequest({ host, port, agent, method, path, headers });
    let isCounted = true;
    let hasBegun = false;

    function leave() {
      if (isCounted) backend.inFlight--;
      isCounted = false;
    }
    function finish() {
      leave();
      if (response.writableFinished && outgoing.writableEnded) return;
      // The caller has left, or was answered before its upload ended.
      outgoing.destroy();
      request.unpipe().resume();
    }
    function begin() {
      hasBegun = true;
      if (request.complete && request.readableLength === 0) outgoing.end();
      else request.pipe(outgoing);
    }

    response.on("close", finish);
    outgoing.on("socket", (socket) => (socket.connecting ? socket.once("connect", begin) : begin()));
    outgoing.on("response", (incoming) => {
      if (incoming.headers["content-type"]?.startsWith("text/event-stream")) leave();
      try {
        passBack(incoming, response);
        resolve("answered");
      } catch {
        resolve("failed");
      }
    });
    outgoing.on("error", () => {
      if (hasBegun) return resolve("failed");
      leave();
      response.off("close", finish);
      resolve("unsent");
    });
    // An upgrade that nobody asked for ends the request with no error.
    outgoing.on("close", () => resolve("failed"));
  });
}
