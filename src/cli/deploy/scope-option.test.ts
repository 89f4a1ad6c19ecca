import { expect, test } from "vitest";
import { addScopes } from "./scope-option.ts";

test("takes any letter case and lists, and drops repeats", () => {
  expect(addScopes("files_read, User-Read,", ["USER_READ"])).toEqual(["USER_READ", "FILES_READ"]);
});

test.each(["FILES", "", ",", "USER_READ,nope", "constructor"])("refuses %j, and lists the scopes", (value) => {
  expect(() => addScopes(value)).toThrow(/is not a scope\. Choose from USER_READ, /);
});

test.each(["./site", "hello"])("notices the folder %s after --scope", (folder) => {
  expect(() => addScopes(folder, ["USER_READ"])).toThrow("The folder goes first, before --scope.");
});
