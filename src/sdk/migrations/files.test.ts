import * as fc from "fast-check";
import { expect, test } from "vitest";
import { pairFiles } from "./files.ts";

const both = (stem: string) => [`${stem}.up.sql`, `${stem}.down.sql`];

test.each([
  [both("01_create_users"), /not named like/],
  [both("001_create-users"), /not named like/],
  [both("001_CreateUsers"), /not named like/],
  [["001_create_users.sql"], /not named like/],
  [["001_a.up.sql.txt"], /not named like/],
  [["001_a.UP.SQL"], /not named like/],
  [["001_a.up.sql"], /has no 001_a\.down\.sql/],
  [["001_a.down.sql"], /has no 001_a\.up\.sql/],
  [[...both("001_a"), ...both("0001_b")], /0001_b and 001_a have the same version/],
])("%j is refused", (files, message) => {
  expect(() => pairFiles(files)).toThrow(message);
});

test("pairs come in the order of their numbers, whatever else is in the folder", async () => {
  const versions = fc.uniqueArray(fc.nat(20_000));
  const check = (given: number[]) => {
    const files = given.flatMap((version) => both(`${String(version).padStart(3, "0")}_step`));
    const found = pairFiles([...files, "README.md", ".gitkeep", "._001_step.up.sql"]);
    expect(found.map(({ version }) => version)).toEqual(given.toSorted((a, b) => a - b));
  };
  await fc.assert(fc.property(versions, check), { seed: 6 });
});
