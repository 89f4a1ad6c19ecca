import { expect, test } from "vitest";
import { maySendAgain, onlyReads } from "./database-retries.ts";

const batch = (...queries: string[]) => JSON.stringify({ queries: queries.map((query) => ({ query, params: [] })) });

test.each([
  [JSON.stringify({ query: "select 1", params: ["insert"] }), true],
  [batch("\n (SELECT 1) union (select 2)", "select id from workspaces for update"), true],
  [batch("select 1", "delete from users"), false],
  [batch("with gone as (delete from users returning id) select * from gone"), false],
  [batch("insert into users select 1"), false],
])("%s only reads: %s", (body, expected) => {
  expect(onlyReads(body)).toBe(expected);
});

test.each([
  [{ code: "", message: "Couldn't connect to compute node" }, true, true],
  [{ code: "XX000", message: "Control plane request failed" }, true, true],
  [{ code: "53300" }, true, true],
  [{}, true, false],
  [{ code: "08006" }, true, false],
  [{ code: "57014" }, false, false],
  [{ code: "23505" }, false, false],
  [{ code: "VR001", message: "Couldn't connect to compute node is taken." }, false, false],
])("after %j, a read is sent again: %s, and a write: %s", (failure, read, write) => {
  expect(["select 1", "update users"].map((query) => maySendAgain(failure, batch(query)))).toEqual([read, write]);
});
