import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder, writeFiles } from "../support/folders.ts";
import { eventually, request } from "../support/index.ts";
import { copyProject, launch } from "./instance.ts";

const answering = (text: string) => `export default { fetch: () => new Response("${text}") };`;

test("--watch reloads changed code, and survives code that does not build or does not load", async () => {
  const root = copyProject();
  const save = (source: string) => writeFiles(root, { "workers/edge/index.ts": source });
  save("export default {");
  const instance = await launch(join(temporaryFolder(), "data"), { root, flags: ["--watch", "--no-demo"] });
  const complains = (text: RegExp) => eventually(() => expect(instance.output.stderr).toMatch(text), 60_000);
  const serves = (text: string) =>
    eventually(async () => {
      expect(await (await request(`http://any.veranda.localhost:${instance.port}/`)).text()).toBe(text);
    }, 60_000);

  await complains(/index\.ts[\s\S]*does not build[\s\S]*Waiting for a change/);
  save(answering("one"));
  await instance.ready();
  await serves("one");

  save('import "./missing.ts";');
  await complains(/missing\.ts[\s\S]*The last good build is still running/);
  await serves("one");

  save(`${answering("never")} throw new Error("thrown while loading");`);
  await complains(/thrown while loading[\s\S]*The last good build is still running/);
  await serves("one");

  save(answering("two"));
  await serves("two");
  expect(await instance.stop("SIGINT")).toMatchObject({ code: 0 });
}, 240_000);
