import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { getRequestListener } from "@hono/node-server";
import { invalidSetup } from "../environment.ts";
import { HttpError, messageOf } from "../errors.ts";
import type { Logger } from "../logger.ts";

/** Longer than the ingress keeps an idle connection, so that it never sends a request into one that is closing. */
const KEEP_ALIVE_MS = 120_000;

export interface ServerOptions {
  host: string;
  port: number;
  healthPath: string;
  logger: Logger;
  isHealthy(): boolean;
  answer(request: Request): Promise<Response>;
}

export interface Server {
  port: number;
  /** Takes no more connections, and answers the requests under way until the deadline. */
  drain(deadline: AbortSignal): Promise<void>;
}

async function respond({ healthPath, logger, isHealthy, answer }: ServerOptions, request: Request): Promise<Response> {
  const { pathname: path } = new URL(request.url);
  if (path === healthPath.split("?")[0]) {
    return isHealthy() ? Response.json({ status: "ok" }) : Response.json({ status: "not ready" }, { status: 503 });
  }
  try {
    return await answer(request);
  } catch (error) {
    if (error instanceof HttpError) {
      return Response.json({ code: error.code, message: error.message }, { status: error.status });
    }
    logger.error("A route failed.", { method: request.method, path, error });
    return Response.json({ code: "INTERNAL", message: "The app failed. Its log has the cause." }, { status: 500 });
  }
}

export async function startServer(options: ServerOptions): Promise<Server> {
  const listener = getRequestListener((request) => respond(options, request), { overrideGlobalObjects: false });
  const underWay = new Set<ServerResponse>();
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) => {
    underWay.add(response);
    response.once("close", () => {
      underWay.delete(response);
      if (!server.listening) server.closeIdleConnections();
    });
    void listener(request, response);
  });
  await once(server.listen(options.port, options.host), "listening").catch((error) => {
    throw invalidSetup(`The app cannot listen (${messageOf(error)}). Stop what has the port, or set PORT.`);
  });
  return {
    port: (server.address() as AddressInfo).port,
    async drain(deadline) {
      for (const response of underWay) if (!response.headersSent) response.setHeader("connection", "close");
      const closed = once(server.close(), "close");
      deadline.addEventListener("abort", () => server.closeAllConnections());
      await closed;
    },
  };
}
