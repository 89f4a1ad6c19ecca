import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { Duplex } from "node:stream";
import { noticePage } from "../../contracts/notice-page.ts";
import { isDataRoute } from "../../contracts/tables/rest.ts";
import { CliError, errorCode, errorMessage } from "../errors.ts";
import { sendResponse } from "../send-response.ts";
import { joinSockets, refuseSocket } from "./forward.ts";
import { ISOLATION, isApiPath, objection } from "./guard.ts";
import { CHANGES_PATH, RELOAD_PATH, RELOAD_SCRIPT } from "./reload.ts";
import { type FolderSite, serveFolder } from "./serve-folder.ts";
import { askUpstream, relay } from "./upstream.ts";
import type { WebappHost } from "./webapp-host.ts";

const CLIENT_PATH = "/_veranda/client.js";
const FIRST_PORT = 8790;
const PORTS_TRIED = 20;

export interface DevSite {
  host: WebappHost;
  files: FolderSite | { upstream: URL; global: string };
  /** Otherwise /api/data/ is a path of the site's own. */
  usesTables: boolean;
  warn(message: string): void;
}

function refusal(path: string, status: number, message: string): Response {
  if (!isApiPath(path) && !isDataRoute(path))
    return noticePage({ status, title: "veranda dev cannot answer this", text: message });
  const extensions = { code: status < 500 ? "PERMISSION_DENIED" : "INTERNAL_ERROR" };
  return Response.json({ errors: [{ message, extensions }] }, { status, headers: ISOLATION });
}

const statusOf = (error: unknown): number => (error instanceof CliError && error.kind === "refused" ? 401 : 502);

/** Only a path is taken as a target: "//host/" stays a path, and a proxy's whole URL is refused. */
function admit({ url: target = "", headers }: IncomingMessage): { url: URL; problem?: string } {
  const url = target.startsWith("/") ? URL.parse(`http://${headers.host}${target}`) : null;
  if (!url) return { url: new URL("http://localhost"), problem: "Ask for a path." };
  return { url, problem: objection(headers, url.pathname) };
}

async function answer(
  { host, files, usesTables }: DevSite,
  request: IncomingMessage,
  url: URL,
  response: ServerResponse,
) {
  const { pathname: path } = url;
  const isHosts = isApiPath(path) || path === CLIENT_PATH || (usesTables && isDataRoute(path));
  if (isHosts) return relay(await host.forward(request), response);
  if ("upstream" in files) return relay(await askUpstream(request, files.upstream), response, files.global);
  if (path === CHANGES_PATH) return files.reloader.listen(response);
  if (path !== RELOAD_PATH) return sendResponse(response, await serveFolder(files, request, url));
  response.writeHead(200, { ...ISOLATION, "content-type": "text/javascript" }).end(RELOAD_SCRIPT);
}

async function onRequest(site: DevSite, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const { url, problem } = admit(request);
  if (problem) return sendResponse(response, refusal(url.pathname, 403, problem));
  await answer(site, request, url, response).catch((error) => {
    if (response.headersSent || response.destroyed) return void response.destroy();
    site.warn(errorMessage(error));
    return sendResponse(response, refusal(url.pathname, statusOf(error), errorMessage(error)));
  });
}

async function onUpgrade({ host, files }: DevSite, request: IncomingMessage, socket: Duplex): Promise<void> {
  const { url, problem } = admit(request);
  if (problem) return refuseSocket(socket, 403);
  try {
    if (isApiPath(url.pathname)) joinSockets(socket, await host.forward(request));
    else if ("upstream" in files) joinSockets(socket, await askUpstream(request, files.upstream));
    else refuseSocket(socket, 404);
  } catch (error) {
    refuseSocket(socket, statusOf(error));
  }
}

/** Listens on loopback: on `port`, or else on the first free one from 8790. */
export async function startDevServer(site: DevSite, port?: number) {
  const sockets = new Set<Duplex>();
  const server = createServer((request, response) => void onRequest(site, request, response));
  server.on("upgrade", (request, socket, head) => {
    sockets.add(socket.on("error", () => socket.destroy()).on("close", () => sockets.delete(socket)));
    socket.unshift(head);
    void onUpgrade(site, request, socket);
  });
  for (let tried = 0; !server.listening; tried++) {
    await once(server.listen(port ?? FIRST_PORT + tried, "127.0.0.1"), "listening").catch((error) => {
      if (errorCode(error) !== "EADDRINUSE") throw error;
      if (port === undefined && tried < PORTS_TRIED) return;
      throw new CliError(`Port ${port ?? FIRST_PORT} is in use. Choose another with --port.`);
    });
  }
  return {
    url: `http://localhost:${(server.address() as AddressInfo).port}/`,
    [Symbol.dispose]() {
      server.close().closeAllConnections();
      for (const socket of sockets) socket.destroy();
    },
  };
}
