import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { busyboxImage, docker, imageName, inspect, push } from "../support/docker.ts";
import { eventually } from "../support/index.ts";
import { NETWORK, PATIENCE, startSite, webImage } from "./site.ts";

let site;
beforeAll(async () => {
  site = await startSite({
    APPSERVER_DOCKER_HEALTH_CHECK_INTERVAL: "300s",
    APPSERVER_DOCKER_MAX_RESTARTS: "2",
    APPSERVER_DB_HOST: "db.example.org",
    APPSERVER_DB_PASSWORD: "first line\nsecond = line",
    POSTGRES_PASSWORD: "the host's own",
  });
  await site.startAgent();
});
afterAll(() => site?.stop());

const hasImage = (name) =>
  docker("image", "inspect", name).then(
    () => true,
    () => false,
  );

describe.concurrent("apps on a real engine", () => {
  test("install, update, roll back and uninstall, with old images pruned", async () => {
    const first = await site.publish("notes", "one");
    expect(await site.install("notes")).toMatchObject({ digest: first, restarts: 0, message: null });
    await site.servesAlone("notes", "one");
    const states = site.agent.logs.filter((line) => line.app_name === "notes" && line.state).map((line) => line.state);
    expect(states).toEqual(["pulling", "creating", "running"]);

    const digests = [first];
    for (const version of ["two", "three"]) {
      digests.push(await site.publish("notes", version));
      await site.order("redeployApp", "notes");
      await site.reaches("notes", "running", { digest: digests.at(-1) });
      await site.servesAlone("notes", version);
    }
    await eventually(async () => !(await hasImage(first)), PATIENCE);
    expect(await hasImage(digests[1])).toBe(true);

    site.registry.faults.set("notes", (response) => response.writeHead(404).end());
    await site.order("rollbackApp", "notes");
    await site.reaches("notes", "running", { digest: digests[1] });
    await site.servesAlone("notes", "two");

    await site.order("uninstallApp", "notes");
    await site.reaches("notes", "stopped");
    expect(await site.containers("notes")).toEqual([]);
    await eventually(async () => (await docker("images", "--quiet", `${site.registry.host}/notes`)) === "", PATIENCE);
  });

  test("the name on the network always answers, and only from a healthy container", async () => {
    await site.publish("org.example.steady", "one");
    await site.install("org.example.steady");
    // It listens from the start, but is ready only after a second.
    const late = "mv /www/health /www/version /tmp; echo -n unready >/www/version";
    await site.publish("org.example.steady", "two", `${late}; (sleep 1; mv /tmp/version /tmp/health /www) &`);
    const ask = "wget -qO- http://app-org.example.steady:3000/version || echo -n failed; echo";
    const script = `for n in $(seq 30000); do ${ask}; done`;
    const client = await docker("run", "--detach", "--network", NETWORK, await busyboxImage(), "sh", "-c", script);
    const answers = async () =>
      (await docker("logs", client)).split("\n").filter((line, n, all) => line !== all[n - 1]);
    try {
      await eventually(async () => (await answers()).includes("one"), PATIENCE);
      await site.order("redeployApp", "org.example.steady");
      await site.servesAlone("org.example.steady", "two");
      await eventually(async () => (await answers()).at(-1) === "two", PATIENCE);
      expect(new Set(await answers())).toEqual(new Set(["one", "two"]));
    } finally {
      await docker("rm", "--force", client);
    }
  });

  test("a container gets its environment and limits, and nothing of the node's", async () => {
    await site.publish("de.easy-m.stats", "one", "echo started up");
    await site.install("de.easy-m.stats", { resources: { cpus: 500, pids: 40 }, database: false });
    const container = await site.servesAlone("de.easy-m.stats", "one");
    expect(container.HostConfig).toMatchObject({
      Memory: 32 * 2 ** 20,
      CpuShares: 1024,
      PidsLimit: 40,
      CapDrop: ["ALL"],
      SecurityOpt: ["no-new-privileges"],
      Privileged: false,
      LogConfig: { Config: { "max-size": "10m" } },
    });
    expect(container.HostConfig.NanoCpus).toBeGreaterThan(0);
    expect(container.Mounts).toEqual([]);
    expect(container.Config.Env).toContain("UPSTREAM_DE_EASY_M_STATS=http://app-de.easy-m.stats:3000");
    for (const secret of [site.env.VERANDA_NODE_TOKEN, site.env.APPSERVER_DOCKER_REGISTRY_PASSWORD, "the host's own"]) {
      expect(JSON.stringify([container, site.agent.logs])).not.toContain(secret);
    }
    const inside = await docker("exec", container.Id, "sh", "-c", 'echo "$DB_PASSWORD"; grep CapEff /proc/1/status');
    expect(inside).toBe("first line\nsecond = line\nCapEff:\t0000000000000000");
    await eventually(async () => (await site.deployment("de.easy-m.stats", "logs")).logs === "started up\n", PATIENCE);
  });

  test("it comes back from docker kill and from docker rm -f", async () => {
    await site.publish("hardy", "one");
    await site.install("hardy");
    await docker("kill", "app-hardy");
    expect((await site.reaches("hardy", "running", { restarts: 1 })).message).toContain("exit code 137");
    const { Id } = await site.servesAlone("hardy", "one");
    await docker("rm", "--force", "app-hardy");
    await site.reaches("hardy", "running", { restarts: 2 });
    expect((await site.servesAlone("hardy", "one")).Id).not.toBe(Id);
    expect(await (await site.agent.fetch("/metrics")).text()).toContain('veranda_agent_restarts_total{app="hardy"} 2');
  });

  test("an update that crashes fails with its last output, and the old container serves on", async () => {
    await site.publish("fragile", "one");
    await site.install("fragile");
    const { Id } = await inspect("app-fragile");
    await site.publish("fragile", "two", "echo no such table >&2; exit 3");
    await site.order("redeployApp", "fragile");
    const { message, restarts } = await site.reaches("fragile", "failed");
    expect(message).toBe(
      "The container ended with exit code 3. Gave up after 2 restarts. Its last output:\nno such table",
    );
    expect(restarts).toBe(2);
    expect((await site.servesAlone("fragile", "one")).Id).toBe(Id);
    expect((await site.deployment("fragile", "logs")).logs).toBe("no such table\n");
  });

  test("a pull that answers 200 and then streams an error leaves the old container serving", async () => {
    await site.publish("torn", "one");
    await site.install("torn");
    const { Id } = await inspect("app-torn");
    await site.publish("torn", "two");
    site.registry.faults.set("torn", (response) => response.writeHead(404).end());
    await site.order("redeployApp", "torn");
    expect((await site.reaches("torn", "failed")).message).toMatch(/^Cannot pull .*torn:latest: .*unknown blob/);
    expect((await site.servesAlone("torn", "one")).Id).toBe(Id);
  });

  test("running out of memory is named as the cause", async () => {
    await site.publish("greedy", "one", "exec dd if=/dev/zero of=/dev/null bs=200M count=1");
    const { message } = await site.install("greedy", { resources: { memoryMb: 16 } }, "failed");
    expect(message).toContain("ran out of memory (exit code 137)");
    await site.hasNoContainer("greedy");
  });

  test("a missing image, and an image that cannot start, fail with Docker's words", async () => {
    expect((await site.install("absent", {}, "failed")).message).toMatch(/absent:latest: .*manifest unknown/);
    const image = await busyboxImage({ changes: ['CMD ["/bin/nothing"]'] });
    await push(image);
    expect((await site.install("hollow", { image }, "failed")).message).toMatch(/could not start: .*no such file/);
    await site.hasNoContainer("hollow");
  });

  test("a container or volume that is not the agent's is reported and left alone", async () => {
    const image = await webImage(imageName(), "one");
    const id = await docker("create", "--name", "app-taken", "--label", "veranda.app=taken", image);
    await docker("volume", "create", "app-shared--data");
    expect((await site.install("taken", { image }, "failed")).message).toContain("has the name app-taken");
    const { message } = await site.install("shared", { image, volumes: ["/data"] }, "failed");
    expect(message).toContain("has the name app-shared--data");
    await site.order("uninstallApp", "shared", "deleteVolumes: true");
    await site.order("uninstallApp", "taken");
    await eventually(
      async () =>
        (await site.stack.sql("select 1 from apps where name in ('shared', 'taken') and removals <> '[]'")).length ===
        0,
      PATIENCE,
    );
    expect(await docker("rm", "app-taken")).toBe("app-taken");
    await expect(inspect(id)).rejects.toThrow();
    await docker("volume", "rm", "app-shared--data");

    // The image was built on the node, so it is used by its id and never pruned.
    expect((await site.install("taken", { image })).digest).toBe((await inspect(image)).Id);
  });

  test("an app with a volume stops first, returns after a bad update, and keeps its data unless asked", async () => {
    const diary = (version) => `echo start ${version} >>/data/log; trap 'echo stop ${version} >>/data/log; exit' TERM`;
    await site.publish("keeper", "one", diary("one"));
    await site.install("keeper", { volumes: ["/data"] });
    await site.publish("keeper", "bad", "echo crash >>/data/log; exit 1");
    await site.order("redeployApp", "keeper");
    await site.reaches("keeper", "failed");
    await site.servesAlone("keeper", "one");

    await site.order("uninstallApp", "keeper");
    await site.publish("keeper", "two", diary("two"));
    await site.order("installApp", "keeper");
    await site.servesAlone("keeper", "two");
    expect((await docker("exec", "app-keeper", "cat", "/data/log")).split("\n").join(", ")).toBe(
      "start one, stop one, crash, crash, crash, start one, stop one, start two",
    );
    await site.order("uninstallApp", "keeper", "deleteVolumes: true");
    await site.reaches("keeper", "stopped");
    expect(await docker("volume", "ls", "--quiet", "--filter", "label=veranda.app=keeper")).toBe("");
  });

  test("a pull that hangs holds up no other app, and ends with an uninstall", async () => {
    await Promise.all([site.publish("slow", "one"), site.publish("quick", "one")]);
    const reached = Promise.withResolvers();
    site.registry.faults.set("slow", (response) => new Promise((done) => reached.resolve(response.on("close", done))));
    await site.install("slow", {}, "pulling");
    await reached.promise;
    const pull = site.engine.requests.find(({ url }) => /images\/create.*slow/.test(url)).response;
    await site.install("quick");
    expect(pull.destroyed).toBe(false);
    await site.order("uninstallApp", "slow");
    await site.reaches("slow", "stopped");
    await eventually(() => pull.destroyed, PATIENCE);
  });
});
