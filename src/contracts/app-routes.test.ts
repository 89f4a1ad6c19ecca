import * as fc from "fast-check";
import { expect, test } from "vitest";
import { RouteTable } from "./app-routes.ts";

const tableOf = (...lines: string[]) =>
  new RouteTable(
    lines.map((line) => line.split(" ")).map(([method, path, ...permissions]) => ({ method, path, permissions })),
  );

const TABLE = tableOf(
  "GET /",
  "GET /notes",
  "POST /notes write",
  "GET /notes/:id read",
  "GET /notes/export export",
  "GET /notes/count",
  "* /files/* files",
  "GET /files/public/*",
  "GET /files/public/keys admin",
  "GET /twice/:a one",
  "GET /twice/:b two",
  "* /any any",
  "GET /any",
);

test.each([
  ["GET /", "/"],
  ["HEAD /notes", "/notes"],
  ["POST /notes", "/notes write"],
  ["GET /notes/7", "/notes/7 read"],
  ["GET /notes/caf%C3%A9%20100%25", "/notes/caf%C3%A9%20100%25 read"],
  ["GET /notes/export", "/notes/export export"],
  ["GET /notes/%63ount", "/notes/count"],
  ["GET /notes/EXPORT", "/notes/EXPORT read export"],
  ["GET /notes/export;v=1", "/notes/export;v=1 read export"],
  ["PUT /files/a/b.txt", "/files/a/b.txt files"],
  ["GET /files/", "/files/ files"],
  ["GET /files/public/a..b", "/files/public/a..b"],
  ["PUT /files/public/a", "/files/public/a files"],
  ["GET /files/public/keys/", "/files/public/keys/ admin"],
  ["GET /twice/1", "/twice/1 one two"],
  ["GET /any", "/any"],
  ["PUT /any", "/any any"],
  ["DELETE /notes", "method GET HEAD POST"],
  ["GET /NOTES", "undeclared"],
  ["GET /notes/", "undeclared"],
  ["GET /notes/7/8", "undeclared"],
  ["GET /files", "undeclared"],
  ...["//a", "/a//", "/..", "/.", "/%2e%2e", "/..;", "/;a", "/a%2Fb", "/a%5cb", "/a\\b", "/%252e%252e", "/a%252fb"]
    .concat("/a%00", "/a%0d%0a", "/%", "/%c0%af", "/..%20", "/%20")
    .map((rest) => [`GET /files${rest}`, "ambiguous"]),
])("%s gives %s", (request, expected) => {
  const [method, path] = request.split(" ");
  const match = TABLE.match(method, path);
  const words = "problem" in match ? [match.problem, ...(match.allowed ?? [])] : [match.path, ...match.permissions];
  expect(words.join(" ")).toBe(expected);
});

const decode = (path: string) => path.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));

/** Ways in which servers read a path before they route it. */
const HABITS = [
  decode,
  decode,
  (path: string) => path.replaceAll("\\", "/"),
  (path: string) => path.replace(/;[^/]*/g, ""),
  (path: string) => path.replace(/\/+/g, "/"),
  (path: string) => new URL(`http://app${path}`).pathname,
  (path: string) => path.toLowerCase(),
  (path: string) => path.replace(/\/$/, ""),
];

test("however a server reads a path that passed as open, it finds no guarded or undeclared route", async () => {
  const table = tableOf("GET /open/*", "GET /open/secret admin");
  const pieces =
    "/ / / . .. %2e %252e %2f %252F %5c \\ ; %3b %253b secret secret SECRET %73ecret %2573ecret open a %20";
  const paths = fc.array(fc.constantFrom(...pieces.split(" ")), { maxLength: 5 });
  let passed = 0;
  const property = fc.property(paths, fc.subarray(HABITS), (parts, habits) => {
    const match = table.match("GET", `/open/${parts.join("")}`);
    if ("problem" in match || match.permissions.length > 0) return;
    passed++;
    const read = habits.reduce((path, habit) => habit(path), match.path);
    expect(read).toMatch(/^\/open(\/|$)/);
    expect(read).not.toBe("/open/secret");
  });
  await fc.assert(property, { seed: 6, numRuns: 20_000 });
  expect(passed).toBeGreaterThan(1000);
});
