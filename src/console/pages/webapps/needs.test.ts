import { expect, test } from "vitest";
import { groupRefusals } from "./needs.ts";

test("refused fields are grouped by remedy, with a sure remedy and a root field first", () => {
  const needs = groupRefusals([
    { field: "User.id", scopes: ["USER_READ", "PIPELINES_READ"], operationName: "Late", lastAt: "3" },
    { field: "Me.user", scopes: ["USER_READ"], operationName: "Late", lastAt: "3" },
    { field: "Query.me", scopes: ["USER_READ"], operationName: "Early", lastAt: "2" },
    { field: "Query.webapps", scopes: [], operationName: null, lastAt: "1" },
  ]);
  expect(needs.map(({ fields, lastAt }) => [fields, lastAt])).toEqual([
    [["Query.me", "Me.user"], "3"],
    [["User.id"], "3"],
    [["Query.webapps"], "1"],
  ]);
});
