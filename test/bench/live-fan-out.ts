import { execFileSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { convertV4MiniflareOptions, Miniflare } from "miniflare";
import { WEBAPP_COOKIE } from "../../src/contracts/gateway.ts";
import { newSecret } from "../../src/core/tokens.ts";
import { bundle, directWorker } from "./baseline.ts";
import { Crowd } from "./live-sockets.ts";
import { median } from "./wrk.ts";

const SIZES = [1000, 8000];
const WARM_UP = 5;
const ROUNDS = 21;
/** A hub that wakes reads every subscriber's rights again, so these rounds are shown apart. */
const WAKING_ROUNDS = 5;
/** workerd takes two for each socket, and this process one for each of Veranda's and of the bare object's. */
const DESCRIPTORS = 2 * Math.max(...SIZES) + 1000;

const script = () => bundle("live-bare.worker.ts");

/** Calls Veranda's hub just as the bare object is called. */
export const starter = (api) => ({
  ...directWorker("starter", script(), api),
  durableObjects: { HUBS: { className: "Hub", scriptName: api.name } },
});

/** In a runtime of its own, since one cannot hold the sockets of both. */
function startBare(like) {
  const worker = (name: string) => directWorker(name, script(), like);
  const workers = [
    { ...worker("bare"), durableObjects: { HUBS: { className: "Bare", useSQLite: true } } },
    { ...worker("edge"), serviceBindings: { GATEWAY: { name: "bare", entrypoint: "Gateway" } } },
  ];
  return new Miniflare(
    convertV4MiniflareOptions({ cf: false, logRequests: false, telemetry: { enabled: false }, workers }),
  );
}

function checkDescriptors() {
  const limit = Number(execFileSync("sh", ["-c", "ulimit -n"], { encoding: "utf8" }));
  if (limit < DESCRIPTORS)
    throw new Error(`This needs ${DESCRIPTORS} open files. Raise the limit: ulimit -n ${DESCRIPTORS}.`);
}

/** Each is another user, with a session of their own. The rows are those that signing in would leave. */
async function signInViewers({ sql }, workspace, webapp, count: number) {
  const secrets = Array.from({ length: count }, () => newSecret());
  await sql(
    `with given as materialized (select gen_random_uuid() as id, hash from unnest($3::text[]) as hash),
    added as (insert into users (id, email, first_name, last_name, password_hash)
      select id, id || '@example.org', 'Test', 'User', '' from given),
    joined as (insert into memberships (workspace_id, user_id, role) select $1, id, 'VIEWER' from given),
    begun as (insert into sessions (id, user_id, token_hash, expires_at)
      select id, id, hash, now() + interval '1 day' from given)
    insert into webapp_sessions (id, session_id, webapp_id, token_hash) select id, id, $2, hash from given`,
    [workspace.id, webapp.id, secrets.map(({ hash }) => hash)],
  );
  await sql("analyze");
  return secrets.map(({ secret }) => ({ cookie: `${WEBAPP_COOKIE}=${secret}` }));
}

export async function fanOut(stack, like, { workspace, webapp, member }) {
  checkDescriptors();
  await using cleanUp = new AsyncDisposableStack();
  const bare = cleanUp.adopt(startBare(like), (runtime) => runtime.dispose());
  const [ours, theirs] = [cleanUp.use(new Crowd()), cleanUp.use(new Crowd())];
  const hub = workspace.id;
  const bareUrl = new URL(`/?hub=${hub}`, await bare.unsafeGetDirectURL("edge"));
  const starters = new Map([
    [ours, await stack.miniflare.unsafeGetDirectURL("starter")],
    [theirs, await bare.unsafeGetDirectURL("bare")],
  ]);

  async function growTo(size: number) {
    const added = await signInViewers(stack, workspace, webapp, size - ours.size);
    await ours.add(added.map(member));
    await theirs.add(added.map(() => ({ url: bareUrl })));
  }

  async function time(crowd: Crowd, argument: unknown) {
    await sleep(100);
    const delivery = crowd.next();
    const start = performance.now();
    await stack.request(starters.get(crowd), { method: "POST", body: JSON.stringify({ hub, argument }) });
    const { frame, at } = await delivery;
    return { frame, ms: at - start };
  }

  /** The event is committed beforehand, so that both clocks start at the call to the object. */
  async function round(isWaking: boolean) {
    const [{ sequence }] = await stack.sql(
      `with stream as (update event_streams set last = last + 1 where id = $1 returning last)
      insert into events (stream_id, sequence, type, data, handled_at)
      select $1, last, 'FILE_CREATED', $2, now() from stream returning sequence::int`,
      [hub, { key: "reports/visits.csv", size: 1234, contentType: "text/csv" }],
    );
    if (isWaking) {
      await stack.miniflare.unsafeEvictDurableObject(like.name, "Hub", { name: hub, webSockets: "hibernate" });
      await bare.unsafeEvictDurableObject("bare", "Bare", { name: hub, webSockets: "hibernate" });
    }
    const before = stack.roundTrips();
    const { frame, ms } = await time(ours, sequence);
    if (!frame.includes(`"cursor":"${sequence}"`)) throw new Error(`This is not event ${sequence}: ${frame}`);
    return { ours: ms, bare: (await time(theirs, frame)).ms, roundTrips: stack.roundTrips() - before };
  }

  async function measure(count: number, isWaking: boolean) {
    const rounds = [];
    while (rounds.length < count) rounds.push(await round(isWaking));
    const middle = (name: string) => median(rounds.map((each) => each[name])).toFixed(1);
    return {
      value: median(rounds.map((each) => each.ours / each.bare)),
      detail: `${middle("ours")} / ${middle("bare")} ms`,
      roundTrips: Math.max(...rounds.map((each) => each.roundTrips)),
    };
  }

  await growTo(1);
  const alone = await measure(WAKING_ROUNDS, true);
  const results = [];
  for (const size of SIZES) {
    await growTo(size);
    await measure(WARM_UP, false);
    const awake = await measure(ROUNDS, false);
    const waking = await measure(WAKING_ROUNDS, true);
    results.push(
      {
        work: `One event to ${size} subscribers ÷ bare Durable Object`,
        atMost: 1.5,
        value: awake.value,
        detail: `${awake.detail}; out of hibernation ${waking.value.toFixed(2)}, ${waking.detail}`,
      },
      {
        work: `Most round trips for one event to ${size} subscribers, against those for one`,
        atMost: alone.roundTrips,
        value: Math.max(awake.roundTrips, waking.roundTrips),
      },
    );
  }
  return results;
}
