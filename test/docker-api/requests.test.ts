import { expect, onTestFinished, test } from "vitest";
import { PATIENCE, startSite } from "../agent/site.ts";
import { startRun } from "../runs/support.ts";
import { busyboxImage } from "../support/docker.ts";
import { eventually } from "../support/index.ts";
import { judge } from "./description.ts";

const create = (body) => ({
  method: "POST",
  url: "/v1.41/containers/create",
  headers: { "content-type": "application/json" },
  body: JSON.stringify(body),
});

test.each([
  [{ method: "GET", url: "/v1.41/containers/a/start" }, "GET /v1.41/containers/a/start is unknown"],
  [{ method: "GET", url: "/info" }, "SystemInfo has no version"],
  [{ method: "POST", url: "/v1.41/containers/a/stop?t=1.5" }, "ContainerStop?t is no integer"],
  [{ method: "POST", url: "/v1.41/containers/a/rename" }, "ContainerRename lacks name"],
  [{ method: "GET", url: '/v1.41/volumes?filters={"labels":[]}' }, "VolumeList has no filter labels"],
  [create({ HostConfig: { NanoCPUs: 1 } }), "ContainerCreate.HostConfig.NanoCPUs is unknown"],
  [create({ Env: {} }), "ContainerCreate.Env is no array"],
])("the check finds a wrong request: %j", (request, fault) => expect(judge(request).faults).toEqual([fault]));

test("every request of an app's life and of a pipeline run agrees with Docker's description", async () => {
  const site = await startSite();
  onTestFinished(site.stop);
  const runImage = await busyboxImage({ files: { "bin/node": "#!/bin/sh\necho done" } });
  await Promise.all([site.startAgent({ VERANDA_RUN_NODE_IMAGE: runImage }), site.publish("notes", "one")]);
  const run = await startRun(await site.stack.createWorkspace(), { "pipeline.mjs": "// Never read." });
  await site.install("notes", { volumes: ["/data"], resources: { cpus: 0.5 } });
  await site.deployment("notes", "logs");
  expect((await run.ended()).status).toBe("success");
  await site.order("uninstallApp", "notes", "deleteVolumes: true");
  await site.reaches("notes", "stopped");
  await eventually(() => site.agent.logs.some(({ message }) => message === "Pruned an image"), PATIENCE);

  const verdicts = site.engine.requests.map(judge);
  expect(verdicts.flatMap(({ faults }) => faults)).toEqual([]);
  const expected = {
    Container: "Create Delete Inspect List Logs Rename Start Stop",
    Image: "Create Delete Inspect List Tag",
    Network: "Create Inspect",
    Put: "ContainerArchive",
    System: "Events Info Ping",
    Volume: "Create Delete List",
  };
  const operations = Object.entries(expected).flatMap(([noun, verbs]) => verbs.split(" ").map((verb) => noun + verb));
  expect(verdicts.map(({ id }) => id)).toEqual(expect.arrayContaining(operations));
});
