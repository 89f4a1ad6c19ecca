import * as fc from "fast-check";
import { expect, test } from "vitest";
import { containerName, isPublic, roleOf } from "./names.ts";
import { plan } from "./plan.ts";
import { STABLE_MS } from "./supervise.ts";

const NOW = 1_000_000;
const rules = {
  maxRestarts: 3,
  restartDelayMs: 1000,
  drainMs: 5000,
  startTimeoutMs: 60_000,
  healthIntervalMs: 30_000,
  healthRetries: 3,
};
const image = { id: "image", digest: "digest" };
const VOLUME = { volumes: [{ name: "data", path: "/data" }] };

const deployment = (id, more) => ({ id, port: 3000, healthPath: "/health", volumes: [], hasFailed: false, ...more });
const install = (more) => ({ deployment: deployment("new", more), previous: null });
const update = (more) => ({ ...install(more), previous: deployment("old", { volumes: more?.volumes ?? [] }) });
const health = (failures, ago = 0) => ({ health: { failures, probedAt: NOW - ago } });
const exit = (more) => ({ status: "ended", exit: { code: 1, error: "", ranMs: 10, ...more } });
const box = (deploymentId, role, ...more) =>
  Object.assign(
    { id: deploymentId, deploymentId, role, status: "running", image, restarts: 0, streak: 0, since: NOW },
    health(0),
    ...more,
  );
const OLD = box("old", "serving");
const LONG_AGO = { since: 0 };
const PULLED = { notes: { new: { image } } };
const REMOVAL = { removals: [{ deploymentId: "old", deleteVolumes: true }] };

const planOf = (app, instances, more) => plan({ app, instances, removals: [], notes: {}, now: NOW, rules, ...more });

function summary({ steps, reports, wakeAt }) {
  const subject = (step) => (step.instance ?? step.deployment)?.id ?? (step.report ?? step.removal).deploymentId;
  const said = steps.map((step) => [step.do, subject(step), step.role].filter(Boolean).join(" "));
  const states = reports.map(({ deploymentId, state }) => `${deploymentId}=${state}`);
  return [...said, ...states, ...(said.length === 0 && wakeAt < NOW * 2 ? [`wait ${wakeAt - NOW}`] : [])].join(", ");
}

// biome-ignore format: a table
test.each([
  ["an install pulls", install(), [], "pull new, new=pulling"],
  ["then creates", install(), [], "create new", PULLED],
  ["then starts", install(), [box("new", "starting", { status: "created" })], "start new, new=creating"],
  ["then probes quickly", install(), [box("new", "starting", health(9))], "new=creating, wait 20"],
  ["takes the name at the first good probe", install(), [box("new", "starting")], "rename new serving, new=creating"],
  ["then probes slowly", install(), [box("new", "serving")], "new=running, wait 30000"],
  ["one found serving is probed before it is reported", install(), [box("new", "serving", { health: { failures: 0 } })], "probe new"],
  ["two bad probes are borne", install(), [box("new", "serving", health(2))], "wait 30000"],
  ["the third takes the name away", install(), [box("new", "serving", health(3))], "rename new unhealthy"],
  ["and it is stopped", install(), [box("new", "unhealthy")], "stop new"],
  ["a start that takes too long", install(), [box("new", "starting", health(9), LONG_AGO)], "rename new unready, new=creating"],
  ["fails at once", install(), [box("new", "unready", exit())], "fail new"],
  ["a dead container loses the name", install(), [box("new", "serving", exit())], "rename new ended"],
  ["restarts back off", install(), [box("new", "ended", exit(), { streak: 2 })], "new=restarting, wait 4000"],
  ["and stop at the limit", install(), [box("new", "ended", exit(), { streak: 3 })], "fail new"],
  ["unless it ran for long", install(), [box("new", "ended", exit({ ranMs: STABLE_MS }), { streak: 3 })], "new=restarting, wait 1000"],
  ["a failed container stays as the record", install(), [box("new", "ended", exit())], "", { notes: { new: { hasFailed: true } } }],
  ["until the platform knows", install({ hasFailed: true }), [box("new", "ended", exit())], "remove new"],
  ["the old one serves through a pull", update(), [OLD], "pull new, new=pulling, old=running"],
  ["and is restarted meanwhile", update(), [box("old", "ended", exit(), LONG_AGO)], "pull new, create old, new=pulling, old=restarting"],
  ["but is not started beside an update", update(), [], "pull new, new=pulling"],
  ["a switch: the new one joins", update(), [OLD, box("new", "starting")], "rename new joining, new=creating"],
  ["the old one makes room", update(), [OLD, box("new", "joining")], "rename old leaving"],
  ["the new one takes the name", update(), [box("old", "leaving"), box("new", "joining")], "rename new serving"],
  ["the old one leaves", update(), [box("old", "leaving"), box("new", "serving")], "rename old draining, new=running"],
  ["drains", update(), [box("old", "draining"), box("new", "serving")], "new=running, wait 5000"],
  ["and stops", update(), [box("old", "draining", LONG_AGO), box("new", "serving")], "stop old, new=running"],
  ["a failed update leaves the old one", update({ hasFailed: true }), [OLD], "old=running, wait 30000"],
  ["or brings it back", update({ hasFailed: true }), [], "pull old, old=pulling"],
  ["with a volume it serves through the pull", update(VOLUME), [OLD], "pull new, new=pulling, old=running"],
  ["and then goes first", update(VOLUME), [OLD], "rename old draining", PULLED],
  ["with no drain", update(VOLUME), [box("old", "draining")], "stop old", PULLED],
  ["an unknown one serves until it is replaced", install(), [OLD], "pull new, new=pulling"],
  ["an app that is not wanted goes", undefined, [OLD], "rename old draining"],
  ["a removal comes before a new install", install(), [box("old", "draining")], "stop old", REMOVAL],
  ["and ends when no container is left", install(), [], "finish old", REMOVAL],
])("%s", (_, app, instances, expected, more) => expect(summary(planOf(app, instances, more))).toBe(expected));

test("a removal that is repeated spares the volumes of a later install", () => {
  expect(planOf(install(), [box("new", "serving")], REMOVAL).steps[0].removal.deleteVolumes).toBe(false);
});

/** Takes any one of each plan's steps, on a model of Docker, while faults strike. */
function simulate({ app, isBad, faults, choices }, check) {
  const world = { app, instances: [box("old", "serving")], notes: {}, removals: [], now: NOW, rules };
  const note = (id, facts) => Object.assign(world.notes, { [id]: { ...world.notes[id], ...facts } });
  const end = (instance) => Object.assign(instance, exit(), { since: world.now });
  const drop = (instance) => world.instances.splice(world.instances.indexOf(instance), 1);
  for (let turn = 0; turn < 400; turn++) {
    const victim = world.instances[choices[turn % choices.length] % world.instances.length];
    if (faults[turn] === "kill" && victim) end(victim);
    if (faults[turn] === "remove" && victim) drop(victim);
    if (faults[turn] === "forget") {
      world.notes = {};
      for (const instance of world.instances) Object.assign(instance, { since: world.now, health: { failures: 0 } });
    }
    const { steps, wakeAt } = plan(world);
    const step = steps[choices[turn % choices.length] % steps.length];
    const { instance } = step ?? {};
    const actions = {
      pull: () => note(step.deployment.id, { image }),
      create() {
        const fresh = { id: `${turn}`, status: "created", since: world.now, health: { failures: 0 } };
        world.instances.push(box(step.deployment.id, "starting", fresh, step.history));
      },
      start: () => Object.assign(instance, { status: "running", since: world.now }),
      probe() {
        const failures = isBad && instance.deploymentId === "new" ? instance.health.failures + 1 : 0;
        instance.health = { failures, probedAt: world.now };
      },
      rename: () => Object.assign(instance, { role: step.role, since: world.now }),
      stop: () => end(instance),
      remove: () => drop(instance),
      fail() {
        const failed = [app.deployment, app.previous].find(({ id }) => id === step.report.deploymentId);
        failed.hasFailed = true;
      },
    };
    if (step) actions[step.do]();
    else if (Number.isFinite(wakeAt)) world.now = Math.max(wakeAt, world.now + 20_000);
    check(world.instances, step);
  }
  return world;
}

const scenarios = (...kinds) =>
  fc.record({
    hasVolume: fc.boolean(),
    isBad: fc.boolean(),
    faults: fc.array(fc.constantFrom(...kinds, ...Array(6).fill("none")), { maxLength: 40, size: "max" }),
    choices: fc.array(fc.nat(11), { minLength: 1 }),
  });

test("through any faults an update ends in one serving container, and a volume never has two writers", async () => {
  const property = fc.property(scenarios("kill", "remove", "forget"), (scenario) => {
    const app = update(scenario.hasVolume ? VOLUME : {});
    const { instances } = simulate({ ...scenario, app }, (all) => {
      const names = all.map(({ role, id }) => containerName("notes", role, id));
      if (new Set(names).size < names.length) throw new Error(`A name is taken twice: ${names}`);
      if (all.some(({ role }, n) => roleOf("notes", names[n]) !== role)) throw new Error(`A role is lost: ${names}`);
      if (scenario.hasVolume && all.filter(({ status }) => status === "running").length > 1) throw new Error("Two run");
    });
    const winner = [app.deployment, app.previous].find(({ hasFailed }) => !hasFailed);
    expect(instances).toMatchObject(winner ? [{ deploymentId: winner.id, role: "serving", status: "running" }] : []);
    if (scenario.isBad) expect(app.deployment.hasFailed).toBe(true);
    const kills = scenario.faults.filter((fault) => fault === "kill").length;
    if (!scenario.isBad && kills <= rules.maxRestarts) expect(winner.id).toBe("new");
  });
  await fc.assert(property, { seed: 4, numRuns: 300 });
});

test("however often the agent restarts, the name always leads to a healthy container, during each rename too", async () => {
  const property = fc.property(scenarios("forget"), (scenario) => {
    simulate({ ...scenario, app: update() }, (all, step) => {
      const reached = all.filter(({ role }) => isPublic(role));
      if (reached.every((instance) => step?.do === "rename" && instance === step.instance)) throw new Error("A gap");
      const isSick = ({ status, deploymentId }) => status !== "running" || (scenario.isBad && deploymentId === "new");
      if (reached.some(isSick)) throw new Error("The name leads to an unhealthy container");
    });
  });
  await fc.assert(property, { seed: 4, numRuns: 200 });
});
