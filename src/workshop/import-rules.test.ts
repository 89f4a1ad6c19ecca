import { expect, test } from "vitest";
import { importProblem } from "./import-rules.ts";

test.each([
  ["workers/api/app.ts", "src/features/files/x.ts", true],
  ["src/features/files/x.ts", "src/features/identity/y.ts", true],
  ["src/features/files/x.ts", "src/graphql/gate.ts", false],
  ["src/features/files/x.ts", "src/events/outbox.ts", true],
  ["src/features/files/x.ts", "src/events/hub/hub.ts", false],
  ["src/core/x.ts", "src/features/files/x.ts", false],
  ["src/contracts/x.ts", "src/core/x.ts", false],
  ["workers/edge/x.ts", "src/core/x.ts", false],
  ["src/cli/x.ts", "src/contracts/x.ts", true],
  ["src/cli/x.ts", "test/support/x.ts", false],
  ["src/new/x.ts", "src/new/y.ts", false],
])("%s may import %s: %s", (file, target, allowed) => {
  expect(importProblem(file, target, false) === undefined).toBe(allowed);
});

test("no GraphQL library or database driver reaches the edge", () => {
  expect(importProblem("workers/edge/x.ts", "graphql-yoga", true)).toBeDefined();
  expect(importProblem("src/contracts/x.ts", "drizzle-orm/pg-core", true)).toBeDefined();
  expect(importProblem("workers/edge/x.ts", "mime", true)).toBeUndefined();
});
