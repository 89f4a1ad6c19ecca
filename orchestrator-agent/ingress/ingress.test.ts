import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test, vi } from "vitest";
import { grantOf, IngressSigner } from "../../src/contracts/ingress.ts";
import { cutOff } from "../../test/limits/boundary.ts";
import { Lane } from "./lane.ts";
import { Ingress } from "./server.ts";

const KEY = randomBytes(32).toString("hex");
const NEVER = new AbortController().signal;

/** Stands for a container. It keeps a request to /slow in `slow`, for the test to answer. */
async function container(id: string, port = 0) {
  const slow = [];
  const server = createServer(async (request, response) => {
    const body = await text(request);
    if (request.url === "/slow") slow.push(response);
    else if (request.url === "/broken") response.write("half", () => request.socket.destroy());
    else response.setHeader("x-veranda-ingress", "APP_NOT_HERE").end(JSON.stringify({ id, body, ...request.headers }));
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  const close = () => void server.close().closeAllConnections();
  onTestFinished(close);
  const as = (role: string) => ({ id, deploymentId: id, role, status: "running", address: "127.0.0.1" });
  return { id, port: server.address().port, slow, as, close };
}

async function start({ hasKey = true, ingressPort = 0 } = {}) {
  const lane = new Lane();
  const ending = new AbortController();
  const { promise, resolve } = Promise.withResolvers<number>();
  const settings = { ingressHost: "127.0.0.1", ingressPort };
  const laneOf = (app: string) => (app === "notes" ? lane : undefined);
  const ingress = new Ingress({ settings, signal: ending.signal, laneOf, onListening: resolve });
  if (hasKey) ingress.gate.setKey(KEY);
  onTestFinished(() => ending.abort());
  const port = await promise;

  function sign(changes = {}, key = KEY) {
    const usual = { app: "notes", method: "POST", target: "/", identity: "me", expiresAt: Date.now() + 30_000 };
    const { app, method, target, identity, expiresAt } = { ...usual, ...changes };
    const signature = new IngressSigner(grantOf(key, app, identity, expiresAt)).header(
      crypto.randomUUID(),
      method,
      target,
    );
    return { "x-veranda-ingress": signature, "x-veranda-identity": "me" };
  }
  const send = (target = "/", headers: object = sign({ target })) =>
    fetch(`http://127.0.0.1:${port}${target}`, { method: "POST", headers, body: "sent" });
  const verdict = async (headers?: object) => (await send("/", headers)).headers.get("x-veranda-ingress");
  return { lane, port, sign, send, verdict, stop: () => ending.abort() };
}

test("only a fresh signature for this node, app and request gets in, and once", async () => {
  const [{ lane, sign, send, verdict }, old] = await Promise.all([start(), container("old")]);
  lane.update({ deployment: old }, [old.as("serving")]);
  expect((await send("/", {})).status).toBe(401);
  expect(await verdict({})).toBe("INGRESS_UNSIGNED");
  const forOther = sign({ app: "other" });
  for (const headers of [
    { "x-veranda-ingress": "nonsense" },
    sign({}, randomBytes(32).toString("hex")),
    sign({ method: "GET" }),
    sign({ target: "/?other" }),
    sign({ identity: "another" }),
    { ...forOther, "x-veranda-ingress": forOther["x-veranda-ingress"].replace("other", "notes") },
  ]) {
    expect(await verdict(headers)).toBe("INGRESS_SIGNATURE_INVALID");
  }
  expect(await verdict(sign({ expiresAt: Date.now() - 1 }))).toBe("INGRESS_SIGNATURE_EXPIRED");
  expect(await verdict(sign({ expiresAt: Date.now() + 600_000 }))).toBe("INGRESS_SIGNATURE_EXPIRED");
  expect(await verdict(forOther)).toBe("APP_NOT_HERE");

  const good = { ...sign(), "cf-connecting-ip": "192.0.2.1" };
  const response = await send("/", good);
  expect(response.headers.get("x-veranda-ingress")).toBe("ok");
  const seen = await response.json();
  expect(seen).toMatchObject({
    body: "sent",
    "x-veranda-identity": "me",
    "x-forwarded-prefix": "/api/apps/notes",
    host: `app-notes:${old.port}`,
  });
  expect(Object.keys(seen).join()).not.toMatch(/ingress|cf-/);
  expect(await verdict(good)).toBe("INGRESS_SIGNATURE_REPLAYED");
  await expect((await send("/broken")).text()).rejects.toThrow();
});

test("long bodies pass whole, both ways", async () => {
  const [{ lane, port, sign }, old] = await Promise.all([start(), container("old")]);
  lane.update({ deployment: old }, [old.as("serving")]);
  const body = randomBytes(2 ** 21).toString("hex");
  const response = await fetch(`http://127.0.0.1:${port}/`, { method: "POST", headers: sign(), body });
  expect((await response.json()).body === body).toBe(true);
});

test("nothing gets in before the platform has given the key", async () => {
  expect(await (await start({ hasKey: false })).verdict()).toBe("INGRESS_NOT_READY");
});

test("a replaced container is released once it has answered", async () => {
  const [{ lane, send }, old, next] = await Promise.all([start(), container("old"), container("next")]);
  const app = { deployment: next, previous: old };
  lane.update(app, [old.as("serving"), next.as("starting")]);
  const slow = send("/slow");
  await expect.poll(() => old.slow.length).toBe(1);
  lane.update(app, [old.as("draining"), next.as("serving")]);
  let isReleased = false;
  const released = lane.release("old", 60_000, NEVER).then(() => (isReleased = true));
  expect(await (await send()).json()).toMatchObject({ id: "next" });
  expect(isReleased).toBe(false);
  old.slow[0].end("done");
  expect(await (await slow).text()).toBe("done");
  await released;
});

test("an event stream holds up no release, and a request that never ends only for so long", async () => {
  const [{ lane, send }, old, next] = await Promise.all([start(), container("old"), container("next")]);
  lane.update({ deployment: old }, [old.as("serving")]);
  const stream = send("/slow");
  await expect.poll(() => old.slow.length).toBe(1);
  old.slow[0].setHeader("content-type", "text/event-stream").flushHeaders();
  const { body } = await stream;
  lane.update({ deployment: next }, [old.as("draining"), next.as("serving")]);
  await lane.release("old", 3_600_000, NEVER);
  await expect(text(body)).rejects.toThrow();

  const endless = send("/slow");
  await expect.poll(() => next.slow.length).toBe(1);
  await lane.release("next", 1, NEVER);
  expect((await endless).headers.get("x-veranda-ingress")).toBe("APP_UNREACHABLE");
});

test("a request waits, with its body, while there is no container or it takes no connection", async () => {
  const [{ lane, send, verdict }, dead, next] = await Promise.all([start(), container("dead"), container("next")]);
  dead.close();
  lane.update({ deployment: dead }, [dead.as("serving")]);
  const hold = lane.hold.bind(lane);
  let holds = 0;
  lane.hold = (signal) => {
    if (++holds === 2) lane.update({ deployment: next }, []);
    if (holds === 4) lane.update({ deployment: next }, [next.as("serving")]);
    return hold(signal);
  };
  expect(await (await send()).json()).toMatchObject({ id: "next", body: "sent" });
  lane.update(undefined, []);
  expect(await verdict()).toBe("APP_NOT_HERE");
});

cutOff(
  "ingressHoldSeconds",
  async (seconds) => {
    const [{ lane, verdict }, late] = await Promise.all([start(), container("late")]);
    using clock = vi.spyOn(performance, "now").mockReturnValue(performance.now());
    lane.update({ deployment: late }, []);
    lane.hold = async () => {
      clock.mockReturnValue(performance.now() + seconds * 1000);
      lane.update({ deployment: late }, [late.as("serving")]);
      return true;
    };
    return (await verdict()) === "ok";
  },
  1,
);

test("an agent takes the port once the one before has left it", async () => {
  const first = await start();
  const second = start({ ingressPort: first.port });
  first.stop();
  expect(await (await second).verdict({})).toBe("INGRESS_UNSIGNED");
});
