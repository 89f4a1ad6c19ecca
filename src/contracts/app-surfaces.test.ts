import * as fc from "fast-check";
import { expect, test } from "vitest";
import { readAppManifest } from "./app-manifest.ts";

const read = (parts) => readAppManifest({ name: "notes", version: "1", ...parts });

test("permissions, routes and an interface, in their short and long forms", () => {
  const manifest = read({
    permissions: [" Trigger  hook:note.created", { relation: "call", object: "route:org.a/write", reason: "To save" }],
    api: {
      Routes: ["get /notes/:id", { method: "*", path: "/files/*", required_permissions: ["write"] }],
      permissions: { write: "editor" },
      forwardHeaders: ["X-Tenant-ID"],
      upstream: "HTTP://Localhost:8081",
    },
    ui: { routeBase: "/apps/notes/" },
  });
  expect(manifest).toMatchObject({
    permissions: [
      { relation: "trigger", object: "hook:note.created" },
      { relation: "call", object: "route:org.a/write", description: "To save" },
    ],
    api: {
      routes: [
        { method: "GET", path: "/notes/:id", permissions: [] },
        { method: "*", path: "/files/*", permissions: ["write"] },
      ],
      permissions: [{ name: "write", role: "EDITOR" }],
      forwardHeaders: ["x-tenant-id"],
      upstream: "http://localhost:8081/",
    },
    ui: { mode: "ESM_COMPONENT", entryAsset: "remoteEntry.js", routeBase: "/apps/notes" },
  });
  expect(readAppManifest(manifest), "what is stored reads the same again").toEqual(manifest);
});

test.each([
  [{ permissions: ["trigger activity:a"] }, "permissions.0"],
  [{ permissions: ["trigger hook:*"] }, "permissions.0"],
  [{ permissions: ["trigger hook: a"] }, "permissions.0"],
  [{ permissions: ["serve upstream:https://example.org/"] }, "permissions.0.relation"],
  [{ api: { routes: ["GET notes"] } }, "api.routes.0.path"],
  [{ api: { routes: ["GET /a/../b"] } }, "api.routes.0.path"],
  [{ api: { routes: ["GET /a/*/b"] } }, "api.routes.0.path"],
  [{ api: { routes: [{ method: "GET", path: "/", permission: "write" }] } }, "api.routes.0.permission"],
  [{ api: { routes: [{ method: "GET", path: "/", permissions: ["write"] }] } }, "api"],
  [{ api: { upstream: "https://user:secret@example.org" } }, "api.upstream"],
  [{ api: { upstream: "file:///etc" } }, "api.upstream"],
  [{ external: true, api: { routes: ["GET /"] } }, "api.upstream"],
  [{ ui: { routeBase: "/admin" } }, "ui.routeBase"],
  [{ ui: { devEntry: "http://localhost.example.org/main.js" } }, "ui.devEntry"],
])("%j is refused at %s", (parts, field) => {
  expect(read(parts)).toMatchObject([{ field }]);
});

test("no value of these parts makes the validator throw", async () => {
  const value = fc.jsonValue({ maxDepth: 2 });
  const within = (...keys: string[]) =>
    fc.oneof(value, fc.dictionary(fc.constantFrom(...keys), fc.oneof(value, fc.array(value))));
  const parts = fc.record({
    permissions: fc.oneof(value, fc.array(within("relation", "object"))),
    api: within("routes", "permissions", "upstream", "forwardHeaders"),
    ui: within("routeBase", "entryAsset", "devEntry", "bundle"),
  });
  await fc.assert(
    fc.property(parts, (given) => void expect(read(given)).toBeTypeOf("object")),
    { seed: 6, numRuns: 500 },
  );
});
