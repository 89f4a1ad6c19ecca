import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { CALLBACK_PATH } from "../../contracts/cli-login.ts";
import { type Notice, noticePage } from "../../contracts/notice-page.ts";
import { errorMessage } from "../errors.ts";
import { sendResponse } from "../send-response.ts";

const DONE = { status: 200, title: "You are logged in", text: "Close this tab, and go back to your terminal." };
const STRAY = { status: 400, title: "Not this login", text: "Use the link that the command printed last." };

/**
 * Listens on loopback for the browser to come back (RFC 8252, section 7.3).
 *
 * @param finish Gets the code, or nothing if the person declined. The page shows how it went.
 */
export async function listenForCallback<Result>(finish: (code?: string) => Promise<Result>) {
  const state = randomBytes(16).toString("base64url");
  const outcome = Promise.withResolvers<Result>();
  const server = createServer(async (request, response) => {
    const url = URL.parse(request.url ?? "", "http://127.0.0.1");
    const show = (notice: Notice) => sendResponse(response, noticePage(notice, { connection: "close" }));
    if (url?.pathname !== CALLBACK_PATH || url.searchParams.get("state") !== state) return show(STRAY);
    const finishing = finish(url.searchParams.get("code") ?? undefined);
    const failed = (error: unknown) => ({ status: 403, title: "You are not logged in", text: errorMessage(error) });
    await show(await finishing.then(() => DONE, failed));
    finishing.then(outcome.resolve, outcome.reject);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    address: { port: (server.address() as AddressInfo).port, state },
    outcome: outcome.promise,
    [Symbol.dispose]: () => server.close().closeAllConnections(),
  };
}
