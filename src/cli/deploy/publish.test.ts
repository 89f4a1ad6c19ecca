import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder } from "../../../test/support/folders.ts";
import { publishFolder } from "./publish.ts";

test("a list of files that no request can hold is refused before the server is asked anything", async () => {
  const source = join(temporaryFolder({ empty: "" }), "empty");
  const files = Array.from({ length: 11 }, (_, index) => ({ path: String(index).repeat(1_000_000), source, size: 0 }));
  await expect(publishFolder({}, files, { workspaceSlug: "demo", name: "Long" })).rejects.toThrow(
    "The list of files is larger than 10 MiB",
  );
});
