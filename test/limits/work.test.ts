import { DatabaseSync } from "node:sqlite";
import { zipSync } from "fflate";
import * as v from "valibot";
import { onTestFinished, vi } from "vitest";
import { Answer, RECENT_LOG_LENGTH } from "../../src/contracts/agent.ts";
import { inTime } from "../../src/features/health/timing.ts";
import { MessageStore } from "../../src/features/nodes/message-store.ts";
import { Pull } from "../../src/features/nodes/pull-protocol.ts";
import { cleanSchedule } from "../../src/features/pipelines/cron.ts";
import { declareParameters, runConfig } from "../../src/features/pipelines/parameters.ts";
import { packSource } from "../../src/features/pipelines/source.ts";
import { boundary, cutOff, jsonOfBytes, times } from "./boundary.ts";

boundary("pipelineBytes", /16 MiB unpacked/, (bytes) => {
  const zip = zipSync({ "pipeline.py": new Uint8Array(bytes) }, { level: 1 });
  packSource({ zipfile: Buffer.from(zip).toString("base64") });
});
boundary("pipelineParameters", /at most 100 parameters/, (count) =>
  declareParameters(times(count, (n) => ({ code: `p${n}`, type: "str" }))),
);
boundary("pipelineParameterBytes", /256 KiB/, (bytes) =>
  declareParameters(jsonOfBytes(bytes, (text) => [{ code: "p", type: "str", default: text }])),
);
boundary("pipelineConfigBytes", /64 KiB/, (bytes) =>
  runConfig(
    { parameters: [], config: {} },
    jsonOfBytes(bytes, (a) => ({ a })),
  ),
);
boundary("pipelineConfigBytes: with defaults", /with its defaults.*64 KiB/, (bytes) => {
  const { a, b } = jsonOfBytes(bytes, (text) => ({ a: "a default", b: text }));
  runConfig({ parameters: [], config: { a } }, { b });
});
boundary(["a schedule's length", 500], /over 500 characters/, (length) =>
  cleanSchedule(`${"1".padEnd(1 + (length % 2 === 0), "0")}${",1".repeat((length - 9) / 2)} * * * *`, new Date()),
);

boundary(["a pull's messages", 100], /<=100/, (count) => v.parse(Pull, { batch_size: count }));
boundary(["a recent log's length", RECENT_LOG_LENGTH], /<=65536/, (length) =>
  v.parse(Answer, { questionId: crypto.randomUUID(), text: "é".repeat(length) }),
);

cutOff("mailboxMessages", (count) => {
  using database = new DatabaseSync(":memory:");
  const store = new MessageStore({
    exec(statement: string, ...values) {
      const rows = database.prepare(statement).all(...values);
      return Object.assign(rows, { one: () => rows[0] });
    },
  });
  for (let place = 0; place < count; place++) store.add(String(place), "", 0);
  return store.lease(v.parse(Pull, {}), 0).messages[0].id === "0";
});

cutOff(
  "healthCheckSeconds",
  async (seconds) => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const answer = inTime(new Promise((resolve) => setTimeout(resolve, seconds * 1000, true))).catch(() => false);
    await vi.runAllTimersAsync();
    return answer;
  },
  1,
);
