import { expect, test } from "vitest";
import { eventually, sql } from "../support/index.ts";
import { expectAnswer, expectEvents, FILE_CHANGES, keysOf, listenOn, onEach, refusal, setScene } from "./scene.ts";

/** Appends the events of files "1" to `count`, far faster than the API could. */
function addHistory({ id }, count: number) {
  return sql(
    `with stream as (update event_streams set last = last + $2 where id = $1 returning last - $2 as before)
    insert into events (stream_id, sequence, type, data, handled_at)
    select $1, before + n, 'FILE_CREATED', jsonb_build_object('key', n::text, 'size', 1), now()
    from stream, generate_series(1, $2::int) as n`,
    [id, count],
  );
}

test("a client that drops and returns with its cursor gets what it missed, once each and in order", async () => {
  const { slug, everyWay, files } = await setScene();
  const ways = everyWay();
  const before = await listenOn(ways, FILE_CHANGES, { slug });
  await files.write("seen", "x");
  await expectEvents(before, [{ key: "seen" }]);
  for (const way of ways) way.close();
  await files.write("missed", "x");
  await files.write("missed", "y", true);

  const after = before[0].events[0].cursor;
  const racing = ["1", "2", "3", "4", "5", "6"];
  const [streams] = await Promise.all([
    listenOn(everyWay(), FILE_CHANGES, { slug, after }),
    ...racing.map((key) => files.write(key, "x")),
  ]);
  await files.write("last", "x");
  await onEach(streams, async (stream) => {
    const events = await stream.take(9);
    expect(events.map(({ cursor }) => Number(cursor) - Number(after))).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9]);
    expect(keysOf(events).toSorted()).toEqual([...racing, "last", "missed", "missed"]);
    expect(events).toEqual(await streams[0].take(9));
  });
});

test("`resume` reports cursors whatever is selected, and its cursor wins over `after`", async () => {
  const { slug, everyWay, files, cursor } = await setScene();
  const query = `subscription ($after: String) { fileChanged(workspaceSlug: "${slug}", after: $after) { key } }`;
  const start = await cursor();
  await files.write("a", "x");
  const middle = await cursor();
  await files.write("b", "x");
  const end = await cursor();
  await onEach(everyWay(), async (way) => {
    const stream = await way.listen(query, { after: start }, middle);
    await stream.take(1);
    expect(stream.results).toEqual([
      { extensions: { cursor: middle } },
      { data: { fileChanged: { key: "b" } }, extensions: { cursor: end } },
    ]);
  });
});

test("10,000 events are replayed, and one more is CURSOR_EXPIRED", async () => {
  const { slug, workspace, everyWay, files, cursor, open, visitors } = await setScene();
  const after = await cursor();
  await addHistory(workspace, 10_000);
  const streams = await listenOn(everyWay("webapp"), FILE_CHANGES, { slug, after });
  const filtered = await open("graphql-ws", visitors.webapp).listen(FILE_CHANGES, { after, prefix: "none/" });
  await files.write("live", "x");

  const keys = [...Array.from({ length: 10_000 }, (_, index) => String(index + 1)), "live"];
  await onEach(streams, async (stream) => expect(keysOf(await stream.take(keys.length, 40_000))).toEqual(keys));
  // Markers keep the cursor of a subscription that matches nothing from expiring.
  await eventually(() => Number(filtered.cursor) > Number(after) + 9000, 20_000);
  expect(filtered.events).toEqual([]);
  await expectAnswer(everyWay(), FILE_CHANGES, { slug, after }, refusal("CURSOR_EXPIRED", "Fetch the data again"));
});

test("a cursor from the future has expired, and a malformed one is refused", async () => {
  const { slug, everyWay, cursor } = await setScene();
  const ways = everyWay();
  await expectAnswer(ways, FILE_CHANGES, { slug, after: `${await cursor()}0` }, refusal("CURSOR_EXPIRED"));
  const malformed = refusal("VALIDATION_ERROR", "no cursor");
  for (const after of ["", "-1", "1.0", "1\n", "abc", "9".repeat(30)]) {
    await expectAnswer(ways, FILE_CHANGES, { slug, after }, malformed);
  }
  // Taken for `true`, these would start from now, and lose events without a word.
  for (const resume of [1, 0, { cursor: "1" }, ["1"]]) {
    await onEach(ways, async (way) =>
      expect(await way.subscribe(FILE_CHANGES, { slug }, { resume }).ended()).toMatchObject(malformed),
    );
  }
});
