import { expect, test } from "vitest";
import { Keeper } from "./keeper.ts";

const deployment = (digest) => ({ id: digest, digest });

test("the rollback target's image is kept while a rollback waits to be placed", () => {
  const keeper = new Keeper({ signal: AbortSignal.abort() }, undefined, "notes", () => {});
  const imagesFor = (current, previous) => {
    keeper.want(current && { deployment: deployment(current), previous: previous && deployment(previous) }, []);
    return keeper.images;
  };
  expect(imagesFor("two", "one")).toEqual(["two", "one"]);
  expect(imagesFor("two", null)).toEqual(["two", "one"]);
  expect(imagesFor("three", "two")).toEqual(["three", "two"]);
  expect(imagesFor(undefined, null)).toEqual([]);
});
