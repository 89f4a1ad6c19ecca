import * as fc from "fast-check";
import { expect, test } from "vitest";
import { type AppManifest, needsOf, readAppManifest } from "./app-manifest.ts";

const read = (more) => readAppManifest({ name: "de.easy-m.statistics", version: "1.0.0", ...more });
const setting = (more) => ({ settings: [{ key: "a", type: "string", ...more }] });

test("a name and a version are enough", () => {
  expect(read({ image: null, widgets: { mode: "later" } })).toEqual({
    ...{ name: "de.easy-m.statistics", version: "1.0.0", port: 3000, healthPath: "/health" },
    ...{ dependencies: [], settings: [], resources: {}, volumes: [] },
  });
});

test.each([
  [["db", "cache"]],
  [[{ name: "db", version: "^1" }, "cache", { name: "extra", optional: true }]],
  [[{ appName: "db" }, { Name: "cache" }]],
  [{ db: "^1.0.0", cache: {} }],
])("dependencies as %j", (dependencies) => {
  expect(needsOf(read({ dependencies }) as AppManifest)).toEqual(["db", "cache"]);
});

test.each([[["/data/"]], [["data:/data"]], [{ data: "/data" }], [[{ name: "data", mountPath: "/data" }]]])(
  "volumes as %j",
  (volumes) => expect(read({ volumes })).toMatchObject({ volumes: [{ name: "data", path: "/data" }] }),
);

test.each([
  [[{ key: "n", type: "int!", default: 5, validation: { min: 1 }, sensitive: true, uiHints: { inputType: "number" } }]],
  [[{ Key: "n", Type: "Integer", Required: true, Default: 5, Validation: { Min: 1 }, Sensitive: true, UIHints: {} }]],
  [{ n: { type: "int!", default_value: 5, min: 1, secret: true } }],
])("settings as %j", (settings) => {
  const expected = { key: "n", required: true, default: 5, validation: { min: 1 }, sensitive: true };
  expect(read({ settings })).toMatchObject({ settings: [expected] });
});

test.each([
  "notes",
  "localhost:5000/team/notes:1.0",
  "{registry}/{name}:{stage}",
  `registry.example.org/notes@sha256:${"a".repeat(64)}`,
])("the image %s", (image) => expect(read({ image })).toMatchObject({ image }));

test.each([
  [{ name: undefined }, "name", "is required"],
  [{ name: "My App" }, "name", "lower-case"],
  [{ name: "a..b" }, "name", "lower-case"],
  [{ name: "a".repeat(60) }, "name", "over 59"],
  [{ version: 1.1 }, "version", "in quotes"],
  [{ image: "https://example.org/a" }, "image", "must look like"],
  [{ healthPath: "http://example.org/" }, "healthPath", "must be a path"],
  [{ healthPath: "/a b" }, "healthPath", "must be a path"],
  [{ healthPath: "/a", health_path: "/b" }, "health_path", "repeats healthPath"],
  [{ port: 0 }, "port", "from 1 to 65535"],
  [{ resources: { memory: "1g" } }, "resources.memory", "memoryMb"],
  [{ dependencies: "db" }, "dependencies", "must be a list"],
  [{ dependencies: ["db", "db"] }, "dependencies.1", "same name"],
  [{ volumes: ["/var/run:/data"] }, "volumes.0.name", "host cannot be mounted"],
  [{ volumes: { a: "/data/../etc" } }, "volumes.0.path", "such as /data"],
  [{ volumes: { a: "/data", b: "/data/" } }, "volumes.1", "same path"],
  [setting({ type: "date" }), "settings.0.type", "KVPair[]"],
  [setting({ type: "constructor" }), "settings.0.type", "KVPair[]"],
  [setting({ key: "docker.memory" }), "settings.0.key", "docker."],
  [setting({ default: 1 }), "settings.0.default", "must be text"],
  [setting({ validation: { min: 2, max: 1 } }), "settings.0.validation.min", "above max"],
  [setting({ validation: { patern: "a" } }), "settings.0.validation.patern", "is not one of"],
  [setting({ validation: { pattern: "(" } }), "settings.0.validation.pattern", "RE2"],
  [setting({ validation: { pattern: "(?=a)b" } }), "settings.0.validation.pattern", "lookaround"],
  [setting({ validation: { pattern: "a{900}b{900}" } }), "settings.0.validation.pattern", "repeats too much"],
  [{ settings: [..."abcde"].map((key) => ({ key, type: "string", pattern: "x".repeat(500) })) }, "settings", "2000"],
  [{ notes: "x".repeat(140_000) }, "manifest", "128 KiB"],
])("refusal %#", (manifest, field, message) => {
  expect(read(manifest)).toEqual([{ field, message: expect.stringContaining(message) }]);
});

test("every field at fault is named at once", () => {
  const settings = [{ key: "a" }, { key: "b", type: "int", default: "1" }];
  const problems = read({ name: "", version: null, settings }) as { field: string }[];
  expect(problems.map(({ field }) => field)).toEqual(["name", "version", "settings.0.type", "settings.1.default"]);
});

test("any JSON gives problems or a manifest, which reads back as itself", async () => {
  const anything = fc.jsonValue({ maxDepth: 2 });
  const often = (...values) => fc.oneof({ arbitrary: fc.constantFrom(...values), weight: 4 }, anything);
  const some = (model) => fc.record(model, { requiredKeys: [] });
  const rules = some({ min: often(1), pattern: fc.string(), enum: often(["a"]) });
  const definition = fc.record({
    key: often("a"),
    type: often("string", "int[]"),
    default: often(null),
    validation: rules,
  });
  const manifest = some({
    image: often("a:b"),
    healthPath: often("up"),
    dependencies: often(["a"], { a: "1" }),
    volumes: often(["/a/b"]),
    resources: often({ cpus: 0.5 }),
    settings: fc.array(definition, { maxLength: 1 }),
  });
  let accepted = 0;
  const property = fc.property(manifest, anything, (given, other) => {
    expect(readAppManifest(other)).not.toHaveLength(0);
    const result = read(given);
    if (Array.isArray(result)) return void expect(result).not.toHaveLength(0);
    accepted++;
    expect(readAppManifest(result)).toEqual(result);
  });
  await fc.assert(property, { seed: 4, numRuns: 400 });
  expect(accepted).toBeGreaterThan(50);
});
