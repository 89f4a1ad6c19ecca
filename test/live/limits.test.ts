import { afterAll, beforeAll, expect, test } from "vitest";
import { eventually, startOwnStack } from "../support/index.ts";
import { readySocket } from "./raw-socket.ts";
import { expectAnswer, expectEvents, FILE_CHANGES, listenOn, refusal, setScene } from "./scene.ts";
import { TRANSPORTS } from "./transports.ts";

const REQUESTS = 30;
const SOCKETS = 4;
let stack;

beforeAll(async () => {
  stack = await startOwnStack({
    VERANDA_PING_SECONDS: 2,
    VERANDA_SOCKETS_PER_WORKSPACE: SOCKETS,
    VERANDA_WEBAPP_REQUESTS_PER_MINUTE: REQUESTS,
    onLog() {},
  });
});
afterAll(() => stack?.stop());

test.concurrent.for(["webapp", "cookie"])(
  "a silent client with the %s is closed with 1013 and resumes, while those that answer pings stay",
  async (who, { onTestFinished }) => {
    const { slug, visitors, everyWay, open, files } = await setScene({ stack, afterwards: onTestFinished });
    const answering = await listenOn(everyWay(who), FILE_CHANGES, { slug });
    const silent = await readySocket(visitors[who]);
    silent.isSilent = true;
    silent.start("1", FILE_CHANGES, { variables: { slug }, extensions: { resume: true } });
    expect(await silent.ended()).toEqual({ code: 1013, reason: expect.stringContaining("ping") });
    expect(silent.ofType("ping")).toHaveLength(1);

    await files.write("missed", "x");
    const { cursor } = silent.ofType("next")[0].payload.extensions;
    const resumed = await open("graphql-ws", visitors[who]).listen(FILE_CHANGES, { slug }, cursor);
    await expectEvents([resumed, ...answering], [{ key: "missed" }]);
  },
);

test.concurrent.for(TRANSPORTS)(
  "a full workspace refuses more, until a client of %s leaves",
  async (transport, { onTestFinished }) => {
    const { everyWay, open, visitors } = await setScene({ stack, afterwards: onTestFinished });
    const ways = Array.from({ length: SOCKETS }, () => open(transport, visitors.webapp));
    await listenOn(ways, FILE_CHANGES);
    await expectAnswer(everyWay("webapp", "token"), FILE_CHANGES, {}, refusal("RATE_LIMITED", `${SOCKETS} open`));
    const elsewhere = await setScene({ stack, afterwards: onTestFinished });
    await listenOn(elsewhere.everyWay("webapp"), FILE_CHANGES);

    ways[0].close();
    await eventually(() => open("graphql-ws", visitors.token).listen(FILE_CHANGES), 15_000);
  },
);

test.concurrent.for(TRANSPORTS)(
  "each operation over %s counts against the webapp's rate, valid or not, and events do not",
  async (transport, { onTestFinished }) => {
    const { open, visitors, files } = await setScene({ stack, afterwards: onTestFinished });
    const way = open(transport, visitors.webapp);
    const stream = await way.listen(FILE_CHANGES);
    const codes = [];
    for (let sent = 0; sent < REQUESTS; sent++) {
      codes.push((await way.run(sent % 2 ? "{ __typename }" : "{ nothing }")).errors?.[0].extensions.code);
    }
    // The subscription counts too, and so does a socket's opening.
    expect(codes.indexOf("RATE_LIMITED")).toBe(REQUESTS - (transport === "graphql-sse" ? 1 : 2));
    await expectAnswer([open(transport, visitors.webapp)], FILE_CHANGES, {}, { status: 429 });
    await files.write("a", "x");
    await expectEvents([stream], [{ key: "a" }]);
  },
);

test("an operation that cannot reach the database closes its socket with 1013, so the client tries again", async () => {
  const { slug, visitors } = await setScene({ stack });
  const cases = ["webapp", "cookie"].flatMap((who) => [FILE_CHANGES, "{ __typename }"].map((query) => [who, query]));
  const sockets = await Promise.all(cases.map(([who]) => readySocket(visitors[who])));
  await stack.stopDatabase();
  for (const [place, raw] of sockets.entries()) raw.start("1", cases[place][1], { variables: { slug } });
  for (const raw of sockets) {
    expect(await raw.ended()).toEqual({ code: 1013, reason: expect.stringContaining("database") });
  }
});
