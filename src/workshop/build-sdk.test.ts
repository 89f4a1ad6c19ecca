import { expect, test } from "vitest";
import { readSdkPackage } from "../cli/app/sdk-package.ts";
import { buildSdkPackage } from "./build-sdk.ts";

test("the committed SDK is what its sources build", async () => {
  const [committed, built] = await Promise.all([readSdkPackage(), buildSdkPackage()]);
  const differing = Object.keys({ ...committed, ...built }).filter((path) => committed[path] !== built[path]);
  expect(differing, 'Run "npm run build:sdk", and commit dist/sdk-package').toEqual([]);
});
