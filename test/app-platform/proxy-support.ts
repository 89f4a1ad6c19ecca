import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";

/** A loopback server. By default it answers with what it was sent, which `seen` keeps too. */
export async function startUpstream(handlers = {}) {
  const seen = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const entry = { method, url, headers, body: "" };
    seen.push(entry);
    const handler = handlers[url.split("?")[0]];
    if (handler) return handler(request, response);
    entry.body = String(await buffer(request).catch(() => ""));
    response.setHeader("content-type", "application/json").end(JSON.stringify(entry));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  return { port, url: `http://127.0.0.1:${port}`, seen, close: () => server.close().closeAllConnections() };
}

/** A bearer token of this member, for this workspace. */
export async function tokenOf(member, { slug }): Promise<string> {
  const query = "mutation ($slug: String!) { generateWorkspaceToken(input: { slug: $slug }) { token } }";
  return (await member.gql(query, { slug })).generateWorkspaceToken.token;
}

/** "200", or a refusal of the platform's, such as "404 ROUTE_NOT_DECLARED". */
export async function outcomeOf(call: Response | Promise<Response>): Promise<string> {
  const response = await call;
  await response.arrayBuffer();
  return `${response.status} ${response.headers.get("x-veranda-error") ?? ""}`.trim();
}
