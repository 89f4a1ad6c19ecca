import { beforeAll, expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { grant, succeeded, tablesOf } from "../tables/support.ts";
import { clientWebapp, expectSeen, interceptSockets, loseReplies } from "./client-page.ts";

const site = { type: "text", required: true };
const TABLES = {
  visits: { kind: "history", key: "serial", fields: { site, people: { type: "integer", min: 0 } } },
  cash: { kind: "ledger", fields: { amount: { type: "integer", required: true } } },
  forms: {
    fields: {
      elements: { type: "text" },
      done: { type: "boolean", default: true },
      at: { type: "timestamp" },
      tags: { type: "json" },
      answers: { type: "json" },
      photo: { type: "file", maxBytes: 10 },
    },
  },
  retried: { fields: { site, photo: { type: "file" } } },
  watched: { fields: { site, people: { type: "integer" } } },
};
const newPage = useBrowser();

let workspace, webapp, editor;
beforeAll(async () => {
  ({ workspace, webapp } = await clientWebapp(["TABLES_READ", "TABLES_WRITE"]));
  editor = tablesOf(workspace.editor, workspace.slug);
  succeeded(await editor.apply({ ...TABLES, hidden: { fields: { site } } }));
  await grant(workspace.editor, webapp, Object.keys(TABLES));
});

async function open(prepare?) {
  const page = await newPage(workspace.editor, { timezoneId: "Africa/Nairobi" });
  const prepared = await prepare?.(page);
  await page.goto(webapp.url);
  await page.evaluate(() => {
    window.refusalOf = (promise) =>
      promise.then(JSON.stringify, (error) => ({ ...error, name: error.name, message: error.message }));
  });
  return { page, prepared };
}

/** Waits between attempts pass a hundred times sooner. The long ones are deadlines, and stay. */
const hurry = (page) =>
  page.addInitScript(() => {
    const wait = setTimeout;
    window.setTimeout = (call, ms) => wait(call, ms <= 5000 ? ms / 100 : ms);
  });

test("rows are written, read, paged and summed, and a refusal names its fields", async () => {
  const { page } = await open();
  const got = await page.evaluate(async () => {
    const visits = client.table("visits");
    const first = await visits.create({ site: "A", people: 1 });
    const changed = await visits.update(first, { people: 2, site: undefined });
    const [second] = await visits.batch([
      ...["B", "C", "D"].map((site) => ({ action: "create", values: { site, people: 5 } })),
      { action: "create", table: "cash", values: { amount: 7 } },
    ]);
    await visits.delete(second);
    return {
      changed,
      read: [await visits.get(first.id), await visits.get(second.id)],
      page: await visits.list({ filter: { people: 5 }, sort: ["-site"], first: 1 }),
      all: (await Array.fromAsync(visits.all({ first: 2 }))).map(({ site }) => site),
      groups: (await visits.groups({ groupBy: ["people"], measures: ["sum:people"] })).items,
      balances: (await client.table("cash").balances()).items,
      history: (await visits.history(first.id)).items.map(({ kind }) => kind),
      refused: await Promise.all(
        [
          visits.update(first, { people: 3 }),
          visits.delete(first),
          visits.batch([{ site: "E" }, { people: -1 }].map((values) => ({ action: "create", values }))),
          client.table("hidden").list(),
          visits.list({ where: { site: "A" } }),
          visits.update(first.id, { people: 3 }),
          visits.create(new Event("submit")),
          visits.create({ site: [new Blob([])] }),
          visits.list({ signal: AbortSignal.abort() }),
        ].map(refusalOf),
      ),
    };
  });
  expect(got).toMatchObject({
    changed: { site: "A", people: 2, version: 2 },
    read: [got.changed, null],
    page: { items: [{ site: "D" }], nextCursor: expect.any(String) },
    all: ["A", "C", "D"],
    groups: [{ count: 1 }, { key: { people: 5 }, count: 2, values: { "sum:people": "10" } }],
    balances: [{ balance: "7" }],
    history: ["UPDATED", "CREATED"],
    refused: [
      { name: "VerandaError", code: "VERSION_CONFLICT" },
      { code: "VERSION_CONFLICT" },
      {
        code: "INVALID_INPUT",
        failedIndex: 1,
        fieldErrors: [{ field: "site", message: "is required" }, { field: "people" }],
      },
      { code: "NOT_FOUND", fieldErrors: [] },
      ...[/"where" is no option/, /the row that you read/, /a FormData or a <form>/, /holds one file/].map((words) => ({
        name: "TypeError",
        message: expect.stringMatching(words),
      })),
      { name: "AbortError" },
    ],
  });
});

const FORM = `<form>
  <input name="elements" value="007"><input name="done" type="checkbox"><input name="off" type="checkbox" disabled>
  <input name="at" type="datetime-local" value="2026-03-01T09:30"><input name="photo" type="file">
  <input name="tags" type="checkbox" value="a" checked><input name="tags" type="checkbox" value="b">
  <input name="answers.water.source" value="well"><input name="answers.__proto__.admin" value="yes">
  <select name="answers.crops" multiple><option>maize</select><button name="go">Send</button>
</form>`;

test("a form is read as its controls mean it", async () => {
  const { page } = await open();
  const [row, fromData, isPolluted] = await page.evaluate(async (html) => {
    document.body.innerHTML = html;
    const forms = client.table("forms");
    const data = new FormData();
    for (const tag of ["a", "b"]) data.append("tags", tag);
    return [JSON.stringify(await forms.create(document.forms[0])), await forms.create(data), "admin" in {}];
  }, FORM);
  expect(JSON.parse(row)).toMatchObject({
    elements: "007",
    done: false,
    at: "2026-03-01T06:30:00.000Z",
    photo: null,
    tags: ["a"],
    answers: { water: { source: "well" }, crops: [] },
  });
  expect([fromData.tags, fromData.done, isPolluted]).toEqual([["a", "b"], true, false]);
});

test("a file is uploaded with its row, and an update that chooses none keeps it", async () => {
  const { page } = await open();
  await page.evaluate((html) => (document.body.innerHTML = html), FORM);
  await page
    .locator("[type=file]")
    .setInputFiles({ name: "é & #1.txt", mimeType: "text/plain", buffer: Buffer.from("pump") });
  const got = await page.evaluate(async () => {
    const [forms, [form]] = [client.table("forms"), document.forms];
    const created = await forms.create(form);
    form.reset();
    const row = await forms.update(created, form);
    const text = await (await fetch(forms.fileUrl(row, "photo"))).text();
    return { row, text, large: await refusalOf(forms.create({ photo: new Blob(["eleven long"]) })) };
  });
  expect(got).toMatchObject({
    row: { photo: { name: "é & #1.txt", size: 4, contentType: expect.stringMatching(/^text\/plain/) } },
    text: "pump",
    large: { name: "VerandaError", failedIndex: 0, fieldErrors: [{ field: "photo" }] },
  });
});

test("a file is not sent anew when its row is", async () => {
  const { page } = await open(hurry);
  await page.evaluate(
    () => (document.body.innerHTML = '<form><input name="site" value="F"><input name="photo" type="file">'),
  );
  await page.locator("[type=file]").setInputFiles({ name: "a.txt", mimeType: "text/plain", buffer: Buffer.from("a") });
  await loseReplies(page, 5);
  const send = () => page.evaluate(() => failureOf(client.table("retried").create(document.forms[0])));
  expect([await send(), await send()]).toMatchObject([{ code: "NETWORK_ERROR" }, "succeeded"]);
  expect(await editor.list("retried", { filter: { site: "F" } })).toMatchObject([{ photo: { name: "a.txt" } }]);
});

test("a write whose answers are lost is made once, even when the person sends it again", async () => {
  const { page } = await open(hurry);
  const writes = await loseReplies(page, 6);
  const send = () => page.evaluate(() => failureOf(client.table("retried").create({ site: "A" })));
  const rows = () => editor.list("retried", { filter: { site: "A" } });
  expect([await send(), writes.sent]).toMatchObject([{ code: "NETWORK_ERROR" }, 5]);
  const busy = { errors: ["SCHEMA_CHANGED"], message: "Try again.", fieldErrors: [], rows: null };
  await page.route(/graphql/, (route) => route.fulfill({ json: { data: { changeTableRows: busy } } }), { times: 1 });
  writes.sent = 6;
  expect(await send()).toMatchObject({ code: "SCHEMA_CHANGED" });
  writes.sent = 5;
  expect([await send(), writes.sent, (await rows()).length]).toEqual(["succeeded", 7, 1]);
  // Once it is known to be saved, the same values are a new row.
  await send();
  const [row] = await rows();
  expect(await rows()).toHaveLength(2);

  writes.sent = 5;
  const changed = await page.evaluate((row) => client.table("retried").update(row, { site: "B" }), row);
  expect([changed.site, changed.version, writes.sent]).toEqual(["B", 2, 7]);
});

test("a watched list follows its filter and sort, through a lost connection and an expired cursor", async () => {
  const { page, prepared: network } = await open((page) => hurry(page).then(() => interceptSockets(page)));
  const [a] = await editor.add("watched", { site: "A", people: 3 }, { site: "Z", people: 0 });
  await page.evaluate(() => {
    const watched = client.table("watched");
    seen.events = [];
    window.stopEvents = watched.subscribe({
      next: ({ kind, changedFields }) => seen.events.push(`${kind} ${changedFields}`),
      status: (status) => seen.events.push(status),
    });
    window.stopWatch = watched.watch({ filter: { people: { gt: 0 } }, sort: ["-people"] }, ({ items }) => {
      seen.sites = items.map(({ site }) => site);
    });
    seen.hidden = [];
    const note = (what) => seen.hidden.push(what.code ?? what);
    client.table("hidden").watch({}, { next: note, status: note, error: note });
  });
  await expectSeen(page, "sites", ["A"]);
  await expectSeen(page, "events", ["live"]);
  await expectSeen(page, "hidden", ["ended", "NOT_FOUND"]);
  await editor.add("watched", { site: "B", people: 9 });
  await expectSeen(page, "sites", ["B", "A"]);
  await editor.update("watched", a, { people: 0 });
  await expectSeen(page, "sites", ["B"]);
  await expectSeen(page, "events", ["live", "CREATED ", "UPDATED people"]);
  await page.evaluate(() => stopEvents());

  network.isDown = true;
  await network.sockets.at(-1).client.close({ code: 1012 });
  await editor.add("watched", { site: "C", people: 5 });
  network.isDown = false;
  await expectSeen(page, "sites", ["B", "C"]);

  const link = network.sockets.at(-1);
  link.isSilent = true;
  await editor.add("watched", { site: "D", people: 4 });
  const payload = [{ message: "Too old.", extensions: { code: "CURSOR_EXPIRED" } }];
  for (const id of ["2", "3"]) link.client.send(JSON.stringify({ type: "error", id, payload }));
  await expectSeen(page, "sites", ["B", "C", "D"]);
  await editor.add("watched", { site: "E", people: 1 });
  await expectSeen(page, "sites", ["B", "C", "D", "E"]);

  const closed = new Promise((resolve) => network.sockets.at(-1).client.onClose(resolve));
  await page.evaluate(() => stopWatch());
  await closed;
});
