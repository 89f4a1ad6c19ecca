import { expect, onTestFinished, test, vi } from "vitest";
import { fileFromBlob, uploadWorkspaceFile } from "./index.ts";
import { PART_BYTES } from "./sending.ts";

// Faults that a real server does not show on demand.

/** Uploads to a server that gives these answers in turn. An Error is a lost connection. */
async function uploadTo(answers, size = 10) {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  const seen = { urls: 0, bytes: [] };
  const connection = {
    graphql: async () => ({ result: { success: true, uploadUrl: `https://example.org/${++seen.urls}`, headers: {} } }),
    async send({ onSent }) {
      onSent(4);
      const answer = answers.shift();
      if (answer instanceof Error) throw answer;
      return { text: "", ...answer };
    },
  };
  const file = fileFromBlob("a.txt", new Blob([new Uint8Array(size)]));
  let outcome: unknown;
  uploadWorkspaceFile(connection, { workspaceSlug: "demo" }, file, {
    onProgress: ({ bytes }) => seen.bytes.push(bytes),
  }).then(
    () => (outcome = "saved"),
    (error) => (outcome = error),
  );
  while (!outcome) await vi.advanceTimersByTimeAsync(1000);
  expect(answers).toEqual([]);
  return { outcome, ...seen };
}

const lost = (times: number) => Array(times).fill(new Error("Lost."));
const started = (...missing: number[]) => ({ status: 202, text: JSON.stringify({ upload: "id", missing }) });

test("a request is repeated after a lost connection, a 429 and a 5xx, and its bytes count once", async () => {
  const { outcome, bytes } = await uploadTo([
    ...lost(1),
    { status: 429, retryAfter: "3" },
    { status: 502 },
    { status: 201 },
  ]);
  expect([outcome, Math.max(...bytes), bytes.at(-1)]).toEqual(["saved", 10, 10]);
});

test.each([
  ["five lost connections", lost(5), "UNREACHABLE"],
  ["a proxy's page", [{ status: 200, text: "<h1>Sign in</h1>" }], "UNREACHABLE"],
  ["a refusal", [{ status: 403, text: '{"errors":[{"message":"No.","extensions":{"code":"DENIED"}}]}' }], "DENIED"],
])("%s ends the upload, naming the file", async (_, answers, code) => {
  expect((await uploadTo(answers)).outcome).toMatchObject({ code, message: expect.stringContaining('"a.txt"') });
});

test("parts that keep getting lost, or that the server forgot, go on under a new URL", async () => {
  const answers = [started(2), ...lost(5), started(2), { status: 410 }, started(), { status: 201 }];
  const { outcome, urls, bytes } = await uploadTo(answers, PART_BYTES + 10);
  expect([outcome, urls, bytes.at(-1)]).toEqual(["saved", 3, PART_BYTES + 10]);
});

test("an upload in parts that gets no further gives up", async () => {
  const { outcome } = await uploadTo([{ status: 403 }, { status: 403 }], PART_BYTES + 10);
  expect(outcome).toMatchObject({ status: 403 });
});
