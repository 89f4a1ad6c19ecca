import { expect, onTestFinished, test } from "vitest";
import { request, startOwnStack } from "../support/index.ts";

test("the console's host moves plain HTTP to HTTPS when its URL is https", async () => {
  const stack = await startOwnStack({ VERANDA_CONSOLE_URL: "https://veranda.localhost" });
  onTestFinished(stack.stop);
  const { host } = new URL(stack.consoleUrl());
  for (const [method, path] of [
    ["GET", "/login?next=%2Faccount"],
    ["POST", "/graphql"],
  ]) {
    const { status, headers } = await request(`http://${host}${path}`, { method });
    expect([status, headers.get("location")]).toEqual([308, `https://${host}${path}`]);
  }
});
