import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { clientWebapp, expectSeen } from "./client-page.ts";

const newPage = useBrowser();

async function openAs(role: string) {
  const world = await clientWebapp();
  const page = await newPage(world.workspace[role]);
  await page.goto(world.webapp.url);
  return { ...world, page };
}

test("query resolves to the data, or throws an error with a code", async () => {
  const { page } = await openAs("viewer");
  const run = (query: string) => page.evaluate((text) => failureOf(client.query(text)), query);
  expect(await page.evaluate(() => Object.keys(client))).toEqual(["query", "subscribe", "table", "upload"]);
  expect(
    await page.evaluate(() => client.query("query ($n: String!) { __type(name: $n) { name } }", { n: "User" })),
  ).toEqual({ __type: { name: "User" } });
  expect(await run("{ me { user { id } } }")).toMatchObject({
    name: "VerandaError",
    code: "PERMISSION_DENIED",
    message: expect.stringContaining("USER_READ"),
    errors: [{ extensions: { code: "PERMISSION_DENIED" } }],
  });
  expect(await run("{")).toMatchObject({ code: "VALIDATION_ERROR" });
  expect(await page.evaluate(() => failureOf(client.upload("a", new Blob([]))))).toMatchObject({
    code: "PERMISSION_DENIED",
  });

  for (const fault of [(route) => route.abort(), (route) => route.fulfill({ status: 502, body: "<h1>Proxy</h1>" })]) {
    await page.route("**/graphql/", fault, { times: 1 });
    expect(await run("{ __typename }")).toMatchObject({ code: "NETWORK_ERROR" });
  }
});

test("a file uploaded in one tab reports its progress, and appears in another", async () => {
  const { page, webapp, files } = await openAs("editor");
  const other = await page.context().newPage();
  await other.goto(webapp.url);
  await other.evaluate(() => void follow("all"));
  await expectSeen(other, "all", ["live"]);
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("Network.enable");
  const slowly = { offline: false, latency: 0, downloadThroughput: -1, uploadThroughput: 500_000 };
  await devtools.send("Network.emulateNetworkConditions", slowly);

  const total = 1_000_000;
  const { aborted, steps } = await page.evaluate(async (size) => {
    const file = new Blob([new Uint8Array(size).fill(7)], { type: "image/png" });
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort() };
    const aborted = await failureOf(client.upload("aborted", file, options));
    const steps = [];
    await client.upload("scans/é 1", file, { onProgress: (step) => steps.push(step) });
    await client.upload("empty.csv", new Blob([]));
    return { aborted, steps };
  }, total);

  expect(aborted.name).toBe("AbortError");
  expect(steps[0].loaded).toBeLessThan(total);
  expect(steps).toEqual(steps.toSorted((a, b) => a.loaded - b.loaded));
  expect(steps.at(-1)).toEqual({ loaded: total, total });
  await expectSeen(other, "all", ["live", "scans/é 1", "empty.csv"]);
  const saved = await files.download("scans/é 1");
  expect(saved.headers.get("content-type")).toBe("image/png");
  expect(Buffer.alloc(total, 7).equals(await saved.bytes())).toBe(true);

  await devtools.send("Network.emulateNetworkConditions", { ...slowly, uploadThroughput: -1 });
  await page.evaluate(() => client.upload("in-parts", new Blob([new Uint8Array(9_000_000), "end"])));
  expect(await (await files.download("in-parts", { headers: { range: "bytes=9000000-" } })).text()).toBe("end");

  const refusals = await page.evaluate(() =>
    Promise.all(
      [
        client.upload("scans", new Blob([])),
        client.upload("a.txt", "text"),
        client.upload("big", new Blob(Array(2049).fill(new Blob([new Uint8Array(2 ** 20)])))),
      ].map(failureOf),
    ),
  );
  expect(refusals).toMatchObject([
    { code: "INVALID_PATH", message: expect.stringContaining("is a folder") },
    { name: "TypeError" },
    { code: "VALIDATION_ERROR", message: expect.stringContaining("2 GiB") },
  ]);
});
