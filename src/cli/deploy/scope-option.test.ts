import { expect, test } from "vitest";
import { addScopes } from "./scope-option.ts";

test("takes any letter case and lists, and drops repeats", () => {
  expect(addScopes("files_read, User-Read,", ["USER_READ"])).toEqual(["USER_READ", "FILES_READ"]);
});

test.each(["FILES", "", ",", "USER_READ,nope", "constructor"])("refuses %j, and lists the scopes", (value) => {
  expect(() => addScopes(value)).toThrow(/is not a scope\. Choose from USER_READ, /);
});

test("notices a folder given after --scope", () => {
  expect(() => addScopes("./site")).toThrow("The folder goes before --scope.");
});
