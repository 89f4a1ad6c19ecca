import { expect, test } from "vitest";
import { callsOf, listen, openStream } from "./streams.ts";
import { installedApp } from "./support.ts";

test("an app subscribes, listens, and answers a hook", async () => {
  const app = await installedApp({ permissions: ["listen hook:smoke", "trigger hook:smoke"] });
  const stream = await openStream(app, "subscribe", { isText: true });
  stream.send({ type: "REGISTER", manifest: app.manifest });
  expect((await stream.take(3)).map(({ type }) => type)).toEqual(["SETTINGS", "REGISTERED", "INSTALL"]);
  await listen(app, "hook", "smoke", ({ payload }) => ({ result: payload }));
  expect((await callsOf(app).trigger("smoke", { a: 1 })).replies).toMatchObject([{ outcome: "OK", result: { a: 1 } }]);
});
