import { once } from "node:events";
import { createServer, request } from "node:http";
import { buffer } from "node:stream/consumers";

/**
 * A proxy before a real server, for faults. `intercept` sees each request first: it may wait, or answer it itself.
 * `afterAnswer` may hold back the real answer.
 */
export async function startGoBetween(target: object) {
  const server = createServer(async (incoming, response) => {
    const { method, url, headers } = incoming;
    const seen = { method, url, headers, body: await buffer(incoming).catch(() => Buffer.alloc(0)), response };
    proxy.requests.push(seen);
    await proxy.intercept?.(seen, response);
    if (response.headersSent || response.destroyed) return;
    const outgoing = request({ ...target, method, path: url, headers, agent: false }, async (answer) => {
      await proxy.afterAnswer?.(seen, answer);
      response.writeHead(answer.statusCode, answer.headers).flushHeaders();
      answer.on("error", () => response.destroy()).pipe(response);
    });
    outgoing.on("error", () => response.destroy()).end(seen.body);
    response.on("close", () => outgoing.destroy());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const proxy = {
    host: `127.0.0.1:${server.address().port}`,
    requests: [],
    intercept: undefined,
    afterAnswer: undefined,
    close: () => server.close().closeAllConnections(),
  };
  return proxy;
}

export function beforeEngine() {
  const url = new URL(process.env.DOCKER_HOST);
  return startGoBetween(
    url.protocol === "unix:" ? { socketPath: url.pathname } : { host: url.hostname, port: url.port },
  );
}

/** Its base64 needs padding, and has characters that differ between the two alphabets. */
export const REGISTRY_LOGIN = { username: "puller", password: "pass?>?>~~ word" };

/** The test registry behind a password. `faults` holds a handler for the downloads of a repository's layers. */
export async function beforeRegistry() {
  const [host, port] = process.env.TEST_REGISTRY.split(":");
  const proxy = Object.assign(await startGoBetween({ host, port }), { faults: new Map() });
  const expected = `Basic ${btoa(`${REGISTRY_LOGIN.username}:${REGISTRY_LOGIN.password}`)}`;
  proxy.intercept = async ({ url, headers }, response) => {
    if (headers.authorization === expected) return proxy.faults.get(url.match(/^\/v2\/(.+)\/blobs\//)?.[1])?.(response);
    response.writeHead(401, { "www-authenticate": 'Basic realm="test"', "content-type": "application/json" });
    response.end(JSON.stringify({ errors: [{ code: "UNAUTHORIZED", message: "incorrect username or password" }] }));
  };
  return proxy;
}
