import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { eventually } from "../../support/index.ts";
import { overEventStream, overSocket, subscribe } from "./subscribers.ts";

const WRITERS = 4;
const CHANGES_PER_REQUEST = 10;
/** A second folder of this name is refused by a constraint, after its event has been written and numbered. */
const TAKEN = "taken";

/** A workspace with a webapp, and ways to change it and to follow it. */
export async function createScene(stack) {
  const workspace = await stack.createWorkspace();
  const webapp = await stack.publish(workspace, { "index.html": "" }, { scopes: ["FILES_READ", "DATASETS_READ"] });
  const page = await stack.openWebapp(workspace.viewer, webapp);

  /** One request, in which each folder is a transaction of its own. */
  async function createFolders(...keys: string[]) {
    const fields = keys.map(
      (key, place) =>
        `f${place}: createBucketFolder(input: { workspaceSlug: "${workspace.slug}", folderKey: "${key}" }) { errors }`,
    );
    return Object.values(await workspace.editor.gql(`mutation { ${fields.join(" ")} }`)).map(({ errors }) => errors);
  }
  /** Many events at once, which nobody announces. */
  async function appendEvents(count: number, data = "jsonb_build_object('key', number || '/')") {
    await stack.sql(
      `with stream as (update event_streams set last = last + $2 where id = $1 returning last)
      insert into events (stream_id, sequence, type, data, handled_at)
      select $1, last - $2 + number, 'FILE_CREATED', ${data}, now() from stream, generate_series(1, $2::int) as number`,
      [workspace.id, count],
    );
  }
  const query = `subscription { fileChanged(workspaceSlug: "${workspace.slug}") { cursor key } }`;
  return { workspace, webapp, page, query, createFolders, appendEvents, webappSocket: overSocket(webapp.url, page) };
}

export const keysOf = ({ events }) => events.map(({ key }) => key);

/** A scene with a resuming subscriber on each way to a hub, and writers who note what was acknowledged, and when. */
export async function createStream(stack) {
  const scene = await createScene(stack);
  const { workspace, query } = scene;
  await scene.createFolders(TAKEN);
  const ofWorkspace = {
    webapp: await subscribe(scene.webappSocket, query),
    console: await subscribe(overSocket(stack.consoleUrl(), workspace.viewer), query),
    eventStream: await subscribe(overEventStream(scene.page), query),
  };
  const systemQuery = "subscription { systemEvent(types: [FILE_CREATED]) { data } }";
  const system = await subscribe(overSocket(stack.consoleUrl(), await stack.admin()), systemQuery);

  const acknowledged: { keys: string[]; sentAt: number; answeredAt: number }[] = [];
  let requests = 0;
  let failures = 0;
  const count = () => acknowledged.length * CHANGES_PER_REQUEST;

  async function change() {
    const request = requests++;
    const keys = Array.from({ length: CHANGES_PER_REQUEST }, (_, place) => `${request}-${place}/`);
    const doomed = request % CHANGES_PER_REQUEST;
    const sentAt = performance.now();
    const errors = await scene.createFolders(...keys.toSpliced(doomed, 0, TAKEN)).catch(() => undefined);
    if (errors) {
      expect(errors).toEqual(keys.map(() => []).toSpliced(doomed, 0, ["ALREADY_EXISTS"]));
      acknowledged.push({ keys, sentAt, answeredAt: performance.now() });
    } else {
      failures++;
      await sleep(100);
    }
  }

  /** Writes side by side until `total` changes are acknowledged. A request that fails may have made some of its own. */
  async function writeUntil(total: number, signal?: AbortSignal) {
    const writer = async () => {
      while (count() < total && !signal?.aborted) await change();
    };
    await Promise.all(Array.from({ length: WRITERS }, writer));
  }

  /** Everyone has had each folder that exists, once, and all in one order that agrees with the acknowledgements. */
  async function expectExactlyOnce(sql = stack.sql) {
    const rows = await sql("select path || '/' as key from bucket_objects where workspace_id = $1", [workspace.id]);
    const stored = rows.map(({ key }) => key).filter((key) => key !== `${TAKEN}/`);
    const everyone = Object.entries({ ...ofWorkspace, system });
    for (const [name, { events, errors }] of everyone) {
      await eventually(() => expect(events.length, name).toBeGreaterThanOrEqual(stored.length), 15_000);
      expect(errors, name).toEqual([]);
    }

    const order = keysOf(ofWorkspace.webapp);
    expect(order.toSorted()).toEqual(stored.toSorted());
    const first = Number(ofWorkspace.webapp.events[0].cursor);
    const expected = order.map((key, place) => ({ key, cursor: String(first + place) }));
    for (const [name, { events }] of Object.entries(ofWorkspace)) expect(events, name).toEqual(expected);
    expect(system.events.map(({ data }) => data.key)).toEqual(order);

    expect(count()).toBeGreaterThanOrEqual(1000);
    for (const { keys, sentAt } of acknowledged) {
      expect(order.filter((key) => keys.includes(key))).toEqual(keys);
      const earlier = acknowledged.filter(({ answeredAt }) => answeredAt < sentAt);
      expect(order.indexOf(keys[0])).toBeGreaterThan(
        Math.max(-1, ...earlier.map((each) => order.indexOf(each.keys.at(-1)))),
      );
    }
  }

  return {
    ...scene,
    ...ofWorkspace,
    system,
    writeUntil,
    expectExactlyOnce,
    count,
    failures: () => failures,
    reaches: (total: number) => eventually(() => count() >= total, 60_000),
  };
}
