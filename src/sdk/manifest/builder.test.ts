import { inspect } from "node:util";
import { expect, onTestFinished, test, vi } from "vitest";
import { readAppManifest } from "../../contracts/app-manifest.ts";
import { hosted } from "../lifecycle/describe.ts";
import { defineManifest } from "./builder.ts";

const named = () => defineManifest().name("org.example.notes").version("1.2.3");
const ENTRY = { name: "remoteEntry.js", contents: "export default {}" };

test("the builder gives what the platform would make of the same manifest", () => {
  const [list, add] = [() => [], () => {}];
  const manifest = named()
    .description("Notes")
    .privateKey("the key's text")
    .image("registry.example.org/notes:1")
    .port(8080)
    .resources({ memoryMb: 128 })
    .volume("data", "/data")
    .dependency("org.example.people", { optional: true })
    .setting({ key: "domains", type: "string[]", default: ["*.example.com"] })
    .requiredPermission("trigger hook:note.created", "To tell others")
    .api((api) => api.permission("write", { role: "EDITOR" }).route("GET", "/notes", list))
    .api((api) =>
      api.route("PUT", "/a/*", { permissions: ["write"] }).route("POST", "/notes", add, { permissions: [] }),
    )
    .ui((ui) => ui.mode("ESM_COMPONENT").entryAsset("remoteEntry.js").routeBase("/apps/notes").exposedModule("Notes"))
    .asset(ENTRY)
    .build();
  expect(manifest.definition).toEqual(
    readAppManifest({
      name: "org.example.notes",
      version: "1.2.3",
      description: "Notes",
      image: "registry.example.org/notes:1",
      port: 8080,
      resources: { memoryMb: 128 },
      volumes: ["data:/data"],
      dependencies: [{ name: "org.example.people", optional: true }],
      settings: { domains: { type: "string[]", default: ["*.example.com"] } },
      permissions: [{ relation: "trigger", object: "hook:note.created", reason: "To tell others" }],
      api: { permissions: { write: "EDITOR" }, routes: { "GET /notes": [], "PUT /a/*": ["write"], "POST /notes": [] } },
      ui: { routeBase: "/apps/notes", exposedModule: "Notes" },
    }),
  );
  expect(manifest.handlers).toEqual([list, undefined, add]);
  expect(manifest.assets).toMatchObject([{ name: "remoteEntry.js", mimeType: "text/javascript" }]);
  expect(JSON.stringify(manifest) + inspect(manifest, { depth: 9 })).not.toContain("the key's text");
});

test("the name is APP_NAME, or else the package's", () => {
  onTestFinished(() => vi.unstubAllEnvs());
  vi.stubEnv("APP_NAME", "");
  expect(defineManifest().build().definition.name).toBe("veranda");
  vi.stubEnv("APP_NAME", "notes.dev");
  expect(defineManifest().build().definition.name).toBe("notes.dev");
});

const routed = (describe) => (builder) => builder.api(describe);

test.each([
  [(b) => b.name("My Notes").port(0), /- name must be lower-case.*\n- port must be a whole number/],
  [(b) => b.setting({ key: "size", type: "int", default: "5" }), /settings.0.default \(size\) must be a whole number/],
  [
    (b) => b.setting({ key: "a", type: "int" }).setting({ key: "a", type: "bool" }),
    /settings.1 \(a\) has the same key/,
  ],
  [(b) => b.requiredPermission("trigger note.created"), /permissions.0 \(trigger note.created\) must look like/],
  [routed((api) => api.route("GET", "notes")), /api.routes.0.path \(GET notes\) must look like/],
  [routed((api) => api.route("GET", "/a", { permission: ["write"] })), /permission \(GET \/a\) is not one of/],
  [routed((api) => api.route("GET", "/a", { permissions: ["write"] })), /requires "write". Declare that/],
  [routed((api) => api.route("GET", "/a/:id").route("GET", "/a/:key")), /routes.1 .* repeats an earlier route/],
  [routed((api) => api.route("GET", "/health")), /has the health path/],
  [(b) => b.ui(), /"remoteEntry.js", which is not among the assets. Add those/],
  [(b) => b.ui().asset({ ...ENTRY, name: "main.js" }), /They include main.js/],
  [(b) => b.ui().assets([ENTRY, ENTRY]), /has "remoteEntry.js" twice/],
  [(b) => b.asset(ENTRY), /ui is required for assets/],
  [(b) => b.asset({ ...ENTRY, sha256: "0".repeat(64) }), /sha256 of "remoteEntry.js" is not that of its contents/],
])("a wrong manifest is refused by field: %#", (describe, message) => {
  expect(() => describe(named()).build()).toThrow(message);
});

test("from source an app is external, at its own address, and in a container it is neither", () => {
  const { definition } = named()
    .image("notes:1")
    .api((api) => api.route("GET", "/"))
    .build();
  const upstream = "http://127.0.0.1:3000";
  expect(hosted(definition, { upstream }, true)).toMatchObject({ external: true, database: true, api: { upstream } });
  expect(hosted(definition, { image: "notes:2" }, false)).toEqual({ ...definition, image: "notes:2", database: false });
  const inDevelopment = named().ui((ui) => ui.devEntry("http://localhost:5173/main.ts"));
  expect(() => hosted(inDevelopment.build().definition, {}, false)).toThrow(/runs from source/);
});
