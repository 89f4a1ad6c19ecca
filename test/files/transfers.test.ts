import { hash, randomBytes } from "node:crypto";
import { beforeAll, describe, expect, test } from "vitest";
import { createWorkspace, request } from "../support/index.ts";
import { filesOf, refused } from "./support.ts";

let files: ReturnType<typeof filesOf>;
beforeAll(async () => {
  const workspace = await createWorkspace();
  files = filesOf(workspace.editor, workspace.slug);
  await files.upload("digits.txt", "0123456789");
});

const headersOf = (response: Response) => Object.fromEntries(response.headers);
const messageOf = async (response: Response) => (await response.json()).errors[0].message;

describe("uploads", () => {
  test.each([0, 1, 5_000_000])("%i bytes come back unchanged", async (size) => {
    const bytes = randomBytes(size);
    await files.upload("deep/data.bin", bytes);
    expect(await files.find("deep/data.bin")).toMatchObject({ size, contentType: "application/octet-stream" });
    const response = await files.download("deep/data.bin");
    expect(response.headers.get("content-length")).toBe(String(size));
    expect(hash("sha256", await response.bytes())).toBe(hash("sha256", bytes));
  });

  test("past 100 MB, or with no length, is refused before the content is sent", async () => {
    const { uploadUrl } = await files.prepareUpload("big.bin");
    const put = (headers: Record<string, string>) =>
      request(uploadUrl, { method: "PUT", headers: { ...headers, connection: "close" }, body: "x" });
    const tooLarge = await put({ "content-length": "100000001" });
    expect([tooLarge.status, await messageOf(tooLarge)]).toEqual([413, expect.stringContaining("100 MB")]);
    expect(tooLarge.headers.get("access-control-allow-origin")).toBe("*");
    expect((await put({ "transfer-encoding": "chunked" })).status).toBe(411);
    expect(await files.find("big.bin")).toBeNull();
  });

  test("a folder that took the path meanwhile is kept", async () => {
    const { uploadUrl } = await files.prepareUpload("taken");
    await files.write("taken/a.txt", "a");
    expect((await request(uploadUrl, { method: "PUT", body: "x" })).status).toBe(409);
    expect((await files.read("taken/a.txt")).content).toBe("a");
  });

  test("the type is the one given when the URL was made", async () => {
    expect(await files.prepareUpload("a", "not a type")).toMatchObject(refused("INVALID_INPUT"));
    const { uploadUrl } = await files.prepareUpload("typed.txt", "text/csv");
    await request(uploadUrl, { method: "PUT", headers: { "content-type": "text/html" }, body: "x" });
    expect((await files.download("typed.txt")).headers.get("content-type")).toBe("text/csv");
  });

  test("any origin passes the preflight", async () => {
    const response = await request((await files.prepareUpload("a")).uploadUrl, {
      method: "OPTIONS",
      headers: {
        origin: "https://example.org",
        "access-control-request-method": "PUT",
        "access-control-request-headers": "content-type",
      },
    });
    expect(response.status).toBe(204);
    expect(headersOf(response)).toMatchObject({
      "access-control-allow-origin": "*",
      "access-control-allow-methods": expect.stringContaining("PUT"),
      "access-control-allow-headers": "content-type",
    });
    expect(response.headers.has("access-control-allow-credentials")).toBe(false);
  });
});

describe("downloads", () => {
  test("are private attachments on the storage host", async () => {
    await files.write('r/é "1";.csv', "a");
    const response = await files.download('r/é "1";.csv');
    expect(new URL(response.url).hostname).toBe("storage.veranda.localhost");
    expect(headersOf(response)).toMatchObject({
      "content-disposition": `attachment; filename="_ _1__.csv"; filename*=UTF-8''%C3%A9%20%221%22%3B.csv`,
      "cache-control": expect.stringContaining("private"),
      "access-control-allow-origin": "*",
      "referrer-policy": "no-referrer",
      "x-content-type-options": "nosniff",
    });
  });

  test.each([
    ["bytes=2-4", 206, "bytes 2-4/10", "234"],
    ["bytes=-2", 206, "bytes 8-9/10", "89"],
    ["bytes=8-99", 206, "bytes 8-9/10", "89"],
    ["bytes=10-", 416, "bytes */10", ""],
  ])("Range: %s gives %i", async (range, ...expected) => {
    const response = await files.download("digits.txt", { headers: { range, "accept-encoding": "gzip" } });
    expect([response.status, response.headers.get("content-range"), await response.text()]).toEqual(expected);
  });

  test("follow the file, with HEAD and ETag, until it is deleted", async () => {
    await files.write("live.txt", "one");
    const { downloadUrl } = await files.prepareDownload("live.txt");
    const head = headersOf(await request(downloadUrl, { method: "HEAD" }));
    expect(head).toMatchObject({ "content-length": "3", "accept-ranges": "bytes", etag: expect.stringMatching(/^"/) });
    const revalidate = () => request(downloadUrl, { headers: { "if-none-match": head.etag } });
    expect((await revalidate()).status).toBe(304);
    await files.write("live.txt", "two", true);
    expect(await (await revalidate()).text()).toBe("two");
    await files.delete("live.txt");
    await files.write("live.txt", "another file");
    expect((await revalidate()).status).toBe(404);
  });

  test("need a file", async () => {
    await files.createFolder("folder");
    expect(await files.prepareDownload("folder/")).toMatchObject(refused("NOT_A_FILE"));
    expect(await files.prepareDownload("missing")).toMatchObject(refused("NOT_FOUND"));
  });
});

test("a URL does only what it was made for", async () => {
  const { downloadUrl } = await files.prepareDownload("digits.txt");
  const { uploadUrl } = await files.prepareUpload("digits.txt");
  const put = { method: "PUT", body: "x" };
  const attempts = [
    [403, downloadUrl.replace("file-downloads", "file-uploads"), put],
    [403, uploadUrl.replace("file-uploads", "file-downloads")],
    [403, downloadUrl.replace("file-downloads", "dataset-downloads")],
    [403, downloadUrl.replace(/.{4}\/digits/, "/digits")],
    [404, downloadUrl, put],
    [404, uploadUrl],
    [404, downloadUrl.replace("storage.", "")],
    [404, new URL("/graphql/", downloadUrl), { method: "POST", body: "{}" }],
  ];
  for (const [status, url, init] of attempts) expect((await request(url, init)).status, String(url)).toBe(status);
  expect(await (await request(downloadUrl)).text()).toBe("0123456789");
});
