import { startOwnStack } from "../support/index.ts";
import { fanOut, starter } from "./live-fan-out.ts";
import { Crowd } from "./live-sockets.ts";
import { median } from "./wrk.ts";

const QUERY = "subscription { fileChanged { cursor kind key object { name size contentType updatedAt } } }";
const ROUNDS = 5;
const CHANGES = 200;

const p95 = (values: number[]) => values.toSorted((a, b) => a - b)[Math.ceil(values.length * 0.95) - 1];

async function createScene(stack) {
  const workspace = await stack.createWorkspace();
  const webapp = await stack.publish(workspace, { "index.html": "" }, { scopes: ["FILES_READ", "FILES_WRITE"] });
  const { host, origin } = new URL(webapp.url);
  const url = new URL("/graphql", await stack.miniflare.unsafeGetDirectURL("veranda-edge"));
  return { workspace, webapp, member: ({ cookie }) => ({ url, headers: { host, origin, cookie }, query: QUERY }) };
}

/** With the quickest mutation there is, since a slower one would make the target easier. */
async function latency(stack, { workspace, webapp, member }) {
  const page = await stack.openWebapp(workspace.editor, webapp);
  using crowd = new Crowd();
  await crowd.add([member(await stack.openWebapp(workspace.viewer, webapp))]);

  async function change(folderKey: string) {
    const delivery = crowd.next();
    const start = performance.now();
    await page.gql("mutation ($input: CreateBucketFolderInput!) { createBucketFolder(input: $input) { success } }", {
      input: { workspaceSlug: workspace.slug, folderKey },
    });
    const answered = performance.now();
    const { frame, at } = await delivery;
    if (!frame.includes(`"${folderKey}"`)) throw new Error(`This is not the event of ${folderKey}: ${frame}`);
    return { mutation: answered - start, event: Math.max(0, at - answered) };
  }

  const rounds = [];
  for (let round = 0; round <= ROUNDS; round++) {
    const times = [];
    while (times.length < CHANGES) times.push(await change(`${round}-${times.length}/`));
    // The first round only warms up.
    if (round > 0)
      rounds.push({
        event: p95(times.map(({ event }) => event)),
        mutation: p95(times.map(({ mutation }) => mutation)),
      });
  }
  const middle = (name: string) => median(rounds.map((round) => round[name])).toFixed(1);
  return {
    work: "p95 from a mutation's reply to its event ÷ the mutation's p95",
    atMost: 2,
    value: median(rounds.map(({ event, mutation }) => event / mutation)),
    detail: `${middle("event")} / ${middle("mutation")} ms`,
  };
}

export async function live() {
  await using cleanUp = new AsyncDisposableStack();
  let like: object;
  const stack = await startOwnStack({
    VERANDA_WEBAPP_REQUESTS_PER_MINUTE: 10_000_000,
    // The bare object sends no pings either.
    VERANDA_PING_SECONDS: 3600,
    directSockets: true,
    extraWorkers({ api }) {
      like = api;
      return [starter(api)];
    },
  });
  cleanUp.defer(stack.stop);
  const toOne = await latency(stack, await createScene(stack));
  return [...(await fanOut(stack, like, await createScene(stack))), toOne];
}
