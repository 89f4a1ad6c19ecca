import { expect, test } from "vitest";
import { Ledger } from "./ledger.ts";

const ledger = new Ledger();
await ledger.attempt("file", "a", async () => ({ success: true }));
await ledger.attempt("file", "lost", () => Promise.reject(new Error("No answer")));
await ledger.attempt("file", "refused", async () => ({ success: false }));
await ledger.attempt("file", "b", async () => ({ success: true }));
const history = (marks: string) => marks.split(" ").map((mark) => ({ subject: "file", mark }));

test.each(["a b", "a lost b", "a b lost"])("the events %s agree with the answers", (marks) => {
  expect(ledger.contradictions(history(marks))).toEqual([]);
});

test.each([
  ["a", "(b) was acknowledged"],
  ["b a", "(b) was acknowledged"],
  ["a a b", "(a) has 2 events"],
  ["a lost lost b", "(lost) has 2 events"],
  ["a refused b", "(refused) has 1 events"],
  ["a b stranger", "(stranger) has 1 events"],
])("the events %s contradict them", (marks, problem) => {
  expect(ledger.contradictions(history(marks))).toEqual([expect.stringContaining(problem)]);
});

test("a read shows the last acknowledged write, or one whose answer was lost", () => {
  expect(ledger.readable("file")).toEqual(["b", "lost"]);
});
