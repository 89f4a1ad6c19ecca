import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import packageJson from "../../package.json" with { type: "json" };
import { answersOf, appAnswersOf } from "../backup/answers.ts";
import { installationOf, operatorOf } from "../backup/support.ts";
import { startOwnStack } from "../support/index.ts";

const FIXTURES = join(import.meta.dirname, "fixtures");
const releases = readdirSync(FIXTURES);

test("this release has a stored data set", () => {
  expect(releases, 'Run "npm run record-fixture"').toContain(packageJson.version);
});

// A test stack runs no chores, so nothing is cleared for its age. People sign in by password or by a token that never
// expires, and the app's certificate is approved anew.
test.for(releases)("the data set of %s restores, and gives the answers that it gave then", async (release) => {
  const { questions, answers, appAnswers } = JSON.parse(readFileSync(join(FIXTURES, release, "answers.json"), "utf8"));
  const stack = await startOwnStack();
  onTestFinished(stack.stop);
  const cli = await operatorOf(await installationOf(stack));
  expect(await cli.json("restore", join(FIXTURES, release, "backup.tar"))).toMatchObject({ unreadableSecrets: 0 });
  expect(await answersOf(stack, questions)).toEqual(answers);
  expect(await appAnswersOf(stack, questions)).toEqual(appAnswers);
});
