import { describe, expect, test } from "vitest";
import { RUN_LOG_BYTES } from "../../src/contracts/agent.ts";
import { filesOf } from "../files/support.ts";
import { eventually, request } from "../support/index.ts";
import { script, WAIT_MS } from "./support.ts";

export const STACK_SETTINGS = { VERANDA_NODE_LOST_SECONDS: 9 };
export const AGENT_SETTINGS = {
  APPSERVER_DOCKER_STOP_TIMEOUT: "1s",
  VERANDA_MAX_RUNS: "20",
  VERANDA_RUN_MEMORY_MB: "200",
  // Apps get variables like the first, and runs must not.
  DB_PASSWORD: "the stack's secret",
  CLOUDFLARE_API_TOKEN: "the stack's secret",
};

const PYTHON = `
import json, os, sys, urllib.request
from lib.names import NAME

def gql(query):
    headers = {"Content-Type": "application/json", "Authorization": "Bearer " + os.environ["HEXA_TOKEN"]}
    body = json.dumps({"query": query}).encode()
    reply = urllib.request.urlopen(urllib.request.Request(os.environ["HEXA_SERVER_URL"] + "/graphql/", body, headers))
    return next(iter(json.load(reply)["data"].values()))

link = gql('mutation { prepareObjectDownload(input: {workspaceSlug: "%s", objectKey: "python.txt"}) { downloadUrl } }'
           % os.environ["HEXA_WORKSPACE"])
print(NAME, json.loads(os.environ["HEXA_CONFIG"])["year"], urllib.request.urlopen(link["downloadUrl"]).read().decode())
`;

/**
 * What holds whatever runs a pipeline. `release` sends SIGUSR2 to a held run, and `isGone` tells whether nothing
 * of it is left on the node.
 */
export function behavesAsARunner(world, { release, isGone }) {
  const gone = (held) => eventually(() => isGone(held), WAIT_MS);

  describe.concurrent("a pipeline", () => {
    test("in JavaScript gets its source and config, reports as it goes, and leaves nothing behind", async () => {
      const deep = `${"données/".repeat(20)}a b.mjs`;
      const code = `
        const { word } = await import(${JSON.stringify(`./${deep}`)});
        (await import("node:fs")).writeFileSync("scratch.txt", "");
        console.log(word, JSON.parse(process.env.HEXA_CONFIG).note);
        await gql("mutation { updatePipelineProgress(input: { percent: 40 }) { success } }");
        await hold();
        console.error("on stderr");`;
      const run = await world().start(
        { ...script(code), [deep]: 'export const word = "Ségou";' },
        { parameters: [{ code: "note", type: "str" }], config: { note: "two\nlines '$HOME'" } },
      );
      const held = await run.held();
      expect(await run.read()).toMatchObject({ status: "running", progress: 40 });
      await eventually(async () => expect((await run.read("logs")).logs).toBe("Ségou two\nlines '$HOME'\n"), WAIT_MS);

      await release(held);
      const ended = await run.ended("logsUrl");
      expect(ended).toMatchObject({ status: "success", logs: "Ségou two\nlines '$HOME'\non stderr\n" });
      expect(await (await request(ended.logsUrl)).text()).toBe(ended.logs);
      await gone(held);
    });

    test("in Python imports its own modules, and reads a file by its signed URL", async () => {
      const { workspace, start } = world();
      await filesOf(workspace.editor, workspace.slug).write("python.txt", "from storage");
      const files = { "pipeline.py": PYTHON, "lib/names.py": 'NAME = "Ségou"' };
      const run = await start(files, { parameters: [{ code: "year", type: "int" }], config: { year: 2024 } });
      expect(await run.ended()).toMatchObject({ status: "success", logs: "Ségou 2024 from storage\n" });
    });

    test("in JavaScript uploads to a signed URL", async () => {
      const { workspace, start } = world();
      const run = await start(
        script(`
          const { uploadUrl, headers } = await gql(
            'mutation ($slug: String!) { prepareObjectUpload(input: { workspaceSlug: $slug, objectKey: "made.txt" }) { uploadUrl headers } }',
            { slug: process.env.HEXA_WORKSPACE });
          console.log((await fetch(uploadUrl, { method: "PUT", headers, body: "by a run" })).status);`),
      );
      expect(await run.ended()).toMatchObject({ status: "success", logs: "201\n" });
      expect((await filesOf(workspace.editor, workspace.slug).read("made.txt")).content).toBe("by a run");
    });

    test("fails with its exit code, and is told that its dependencies were not installed", async () => {
      const files = { "pipeline.py": "print('before'); raise SystemExit(3)", "requirements.txt": "pandas" };
      const ended = await (await world().start(files)).ended();
      expect(ended).toMatchObject({ status: "failed", logs: "before\n" });
      expect(ended.said).toMatch(/exited with code 3.*requirements\.txt/);
    });

    test("gets the HEXA variables, and no secret of the node or the stack", async () => {
      const { agent, workspace, start } = world();
      const run = await start(script("console.log(JSON.stringify(process.env))"));
      const { logs } = await run.ended();
      const env = JSON.parse(logs);
      expect(env).toMatchObject({ HEXA_WORKSPACE: workspace.slug, HEXA_RUN_ID: run.id, HEXA_TOKEN: "***" });
      const ordinary = /^(HEXA_.*|PATH|HOME|HOSTNAME|TMPDIR|LANG|PYTHONUNBUFFERED|__CF_USER_TEXT_ENCODING)$/;
      expect(Object.keys(env).filter((name) => !ordinary.test(name))).toEqual([]);
      for (const secret of [agent.token, AGENT_SETTINGS.DB_PASSWORD]) expect(logs + agent.log()).not.toContain(secret);
    });

    test("that prints too much keeps the start and the end", async () => {
      const code = `import sys\nsys.stdout.buffer.write(b"first\\n" + (b"x" * 9999 + b"\\n") * 1200 + b"\\xff\\0last\\n")`;
      const run = await world().start({ "pipeline.py": code });
      await eventually(async () => expect((await run.read()).status).toBe("success"), WAIT_MS);
      const log = await (await request((await run.read("logsUrl")).logsUrl)).text();
      expect(Buffer.byteLength(log)).toBeLessThanOrEqual(RUN_LOG_BYTES);
      expect([log.slice(0, 6), log.slice(-7)]).toEqual(["first\n", "\uFFFD\0last\n"]);
      expect(log.includes(" bytes left out")).toBe(true);
    });

    test("is stopped with SIGTERM, and killed if it ignores that", async () => {
      const run = await world().start(script('process.on("SIGTERM", () => console.log("asked")); await hold();'));
      const held = await run.held();
      await run.stop();
      expect(await run.ended()).toMatchObject({ status: "stopped", logs: "asked\n" });
      await gone(held);
    });

    test("fails at its timeout, even if it then exits with 0", async () => {
      const code = "import signal, sys, time\nsignal.signal(signal.SIGTERM, lambda *_: sys.exit(0))\ntime.sleep(600)";
      const ended = await (await world().start({ "pipeline.py": code }, { timeout: 2 })).ended();
      expect(ended.status).toBe("failed");
      expect(ended.said).toMatch(/passed its timeout of 2 s[^.]*\.[^.]*\.$/);
    });

    test("is ended when it is deleted", async () => {
      const run = await world().start(script("await hold();"));
      const held = await run.held();
      const remove = "mutation ($id: UUID!) { deletePipeline(input: { id: $id }) { success } }";
      await world().workspace.admin.gql(remove, { id: run.pipelineId });
      await gone(held);
    });
  });

  test("a run that ends while the platform is out is reported once it is back", async () => {
    const { stack, agent, start } = world();
    const run = await start(script('await hold(); console.log("during the outage");'));
    const held = await run.held();
    await stack.stopDatabase();
    try {
      await release(held);
      await eventually(() => agent.log().includes(`"A run is ending","runId":"${run.id}"`), WAIT_MS);
    } finally {
      await stack.startDatabase();
    }
    expect(await run.ended()).toMatchObject({ status: "success", logs: "during the outage\n" });
  });

  test("a run on a lost node fails with that reason, and is ended when the node returns", async () => {
    const { agent, start } = world();
    const run = await start(script("await hold();"));
    const held = await run.held();
    agent.signal("SIGSTOP");
    const ended = await run.ended().finally(() => agent.signal("SIGCONT"));
    expect(ended).toMatchObject({ status: "failed", said: expect.stringContaining('node "local" was lost') });
    await gone(held);
    expect((await (await start(script(""))).ended()).status).toBe("success");
  });
}
