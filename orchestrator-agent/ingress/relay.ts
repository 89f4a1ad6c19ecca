import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import type { Readable } from "node:stream";
import type { Dispatcher } from "undici";
import { proxyPath } from "../../src/contracts/app-proxy.ts";
import { INGRESS_HEADER, INGRESS_OK } from "../../src/contracts/ingress.ts";
import type { Admitted } from "./gate.ts";
import type { Backend } from "./lane.ts";

/** The connection's own, and what a tunnel adds. */
const NOT_SENT =
  /^(host|connection|keep-alive|transfer-encoding|upgrade|te|expect|cookie|cdn-loop|cf-.*|x-(veranda-ingress|forwarded-prefix|request-id))$/i;
const NOT_RETURNED =
  /^(connection|date|keep-alive|transfer-encoding|upgrade|trailer|set-cookie|.*cdn-cache-control|x-veranda-.*)$/;
const CALLER_LEFT = new Error("The caller has left");

/** After "unsent", the container has seen nothing and the request's body is untouched. */
export type Outcome = "answered" | "unsent" | "failed";

type Controller = Dispatcher.DispatchController;

/** One request under way to a container. */
class Exchange implements Dispatcher.DispatchHandler {
  readonly #response: ServerResponse;
  readonly #backend: Backend;
  readonly #settle: (outcome: Outcome) => void;
  #controller: Controller | undefined;
  #isCounted = true;
  #isOver = false;

  constructor(response: ServerResponse, backend: Backend, settle: (outcome: Outcome) => void) {
    this.#response = response;
    this.#backend = backend;
    this.#settle = settle;
  }

  #leave(): void {
    if (this.#isCounted) this.#backend.inFlight--;
    this.#isCounted = false;
  }

  /** There is a connection, and the request is about to go out on it. */
  onRequestStart(controller: Controller): void {
    this.#controller = controller;
    const finish = (): void => {
      this.#leave();
      if (!this.#isOver) controller.abort(CALLER_LEFT);
    };
    if (this.#response.closed) finish();
    else this.#response.on("close", finish);
  }

  onResponseStart(_: Controller, status: number, given: Dispatcher.ResponseData["headers"]): void {
    if (status < 200) return;
    const response = this.#response;
    const headers: OutgoingHttpHeaders = { [INGRESS_HEADER]: INGRESS_OK, "cdn-cache-control": "no-store" };
    for (const name in given) if (!NOT_RETURNED.test(name)) headers[name] = given[name];
    if (String(given["content-type"]).startsWith("text/event-stream")) this.#leave();
    // The platform would only read these and drop them.
    response.sendDate = false;
    if (response.shouldKeepAlive) response.removeHeader("connection");
    response.writeHead(status, headers);
    // A stream's first bytes may be long in coming, and the platform's deadline waits for the headers.
    if (given["content-length"] === undefined) setImmediate(() => this.#isOver || response.flushHeaders());
    this.#settle("answered");
  }

  onResponseData(controller: Controller, chunk: Buffer): void {
    if (this.#response.write(chunk) || controller.paused) return;
    controller.pause();
    this.#response.once("drain", () => controller.resume());
  }

  onResponseEnd(): void {
    this.#isOver = true;
    this.#response.end();
  }

  onResponseError(): void {
    this.#isOver = true;
    this.#leave();
    // A body that breaks off must not look whole.
    if (this.#response.headersSent) this.#response.destroy();
    this.#settle(this.#controller ? "failed" : "unsent");
  }
}

/** Not the stream itself, which undici would destroy if the container takes no connection. */
async function* bodyOf(request: IncomingMessage): AsyncIterable<Buffer> {
  try {
    yield* request.iterator({ destroyOnReturn: false });
  } finally {
    // The container may have answered before the upload ended.
    request.resume();
  }
}

/** Streams a request to a container that `Lane.enter` gave, and its response back. */
export function relay(
  request: IncomingMessage,
  response: ServerResponse,
  { app, requestId }: Admitted,
  backend: Backend,
) {
  const { method = "GET", url: path = "/", rawHeaders, headers: given } = request;
  const headers = [
    "host",
    `app-${app}:${backend.port}`,
    "x-forwarded-prefix",
    proxyPath(app, ""),
    "x-request-id",
    requestId,
  ];
  for (let place = 0; place < rawHeaders.length; place += 2) {
    const name = rawHeaders[place] as string;
    if (!NOT_SENT.test(name)) headers.push(name, rawHeaders[place + 1] as string);
  }
  const hasBody = given["transfer-encoding"] !== undefined || Number(given["content-length"]) > 0;
  // Undici takes any async iterable, though its types do not say so.
  const body = hasBody ? (bodyOf(request) as Readable) : null;
  return new Promise<Outcome>((resolve) => {
    backend.pool.dispatch({ method, path, headers, body }, new Exchange(response, backend, resolve));
  });
}
