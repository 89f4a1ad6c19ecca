import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { UnsecuredJWT } from "jose";
import { onTestFinished } from "vitest";

export const ACCOUNT = { username: "embedder", password: "the stand-in's password" };
export const DASHBOARD = "5b1f0c52-7a43-4c0e-9d36-0c7e6d1a2b34";

/** Shows the guest token that the embedding library hands over, through the port that it sends. */
const EMBEDDED_PAGE = `<script>addEventListener("message", ({ ports: [port] }) => {
  port.onmessage = ({ data }) => { document.body.textContent = "Token " + data.args.guestToken; };
});</script><body></body>`;

/** The three endpoints of Superset's security API, as strict as its documentation says, under /bi. */
export async function startSuperset() {
  const grants = [];
  const referers = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const reply = (status, body, more = {}) =>
      response.writeHead(status, { "content-type": "application/json", ...more }).end(JSON.stringify(body));
    if (url.startsWith("/moved/")) return reply(307, {}, { location: url.replace("/moved/", "/bi/") });
    if (url.startsWith("/bi/embedded/")) {
      referers.push(headers.referer);
      return response.writeHead(200, { "content-type": "text/html" }).end(EMBEDDED_PAGE);
    }
    const body = method === "POST" ? await json(request) : {};
    const call = `${method} ${url.replace("/bi/api/v1/security/", "")}`;
    if (call === "POST login") {
      const isRight =
        body.username === ACCOUNT.username && body.password === ACCOUNT.password && body.provider === "db";
      return isRight ? reply(200, { access_token: "access" }) : reply(401, { message: `Not ${body.password}` });
    }
    if (headers.authorization !== "Bearer access") return reply(401, { msg: "Missing Authorization Header" });
    if (call === "GET csrf_token/") return reply(200, { result: "csrf" }, { "set-cookie": "session=s; HttpOnly" });
    if (call !== "POST guest_token/") return reply(404, {});
    if (headers["x-csrftoken"] !== "csrf" || headers.cookie !== "session=s" || !headers.referer) return reply(400, {});
    if (body.resources[0].id !== DASHBOARD) return reply(400, { message: "EmbeddedDashboard not found." });
    grants.push(body);
    return reply(200, { token: new UnsecuredJWT(body).setExpirationTime("5m").encode() });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}/bi`, grants, referers };
}
