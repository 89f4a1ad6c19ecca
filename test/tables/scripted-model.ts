import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import { json } from "node:stream/consumers";

export const MODEL_KEY = "sk-the-scripted-model's-key";

/** A view such as `{ filters: [{ site: "A" }] }`, the reply's very text, or a function that answers over HTTP itself. */
type Line = object | string | ((response: ServerResponse) => void);

export const completionOf = (content: string | null, reason = "stop") =>
  JSON.stringify({ choices: [{ index: 0, message: { role: "assistant", content }, finish_reason: reason }] });

/** An OpenAI-compatible endpoint on loopback, which says what it is told to. Give `settings` to `startOwnStack`. */
export async function startScriptedModel() {
  const requests = [];
  let line: Line = {};
  const server = createServer(async (request, response) => {
    requests.push({ url: request.url, headers: request.headers, body: await json(request).catch(() => undefined) });
    if (typeof line === "function") return line(response);
    response.setHeader("content-type", "application/json");
    response.end(completionOf(typeof line === "string" ? line : JSON.stringify(line)));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    settings: {
      VERANDA_ASSISTANT_URL: `http://127.0.0.1:${server.address().port}/v1`,
      VERANDA_ASSISTANT_MODEL: "scripted",
      VERANDA_ASSISTANT_KEY: MODEL_KEY,
    },
    requests,
    /** Sets the reply to every request from now on. */
    say(next: Line) {
      line = next;
    },
    stop: () => server.close().closeAllConnections(),
  };
}
