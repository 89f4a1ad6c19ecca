import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import packageJson from "../../package.json" with { type: "json" };
import { backUp } from "../../src/cli/backup/back-up.ts";
import { answersOf, appAnswersOf } from "../backup/answers.ts";
import { fillDataSet } from "../backup/data-set.ts";
import { installationOf, quietly } from "../backup/support.ts";
import { startOwnStack } from "../support/index.ts";

// Records this release's data set, with its answers, for fixture.test.ts. It replaces an earlier recording of the
// same version, so run it before the version is released and never after.

const folder = join(import.meta.dirname, "fixtures", packageJson.version);
const stack = await startOwnStack();
try {
  const { questions } = await fillDataSet(stack);
  const answers = await answersOf(stack, questions);
  mkdirSync(folder, { recursive: true });
  await backUp(await installationOf(stack), join(folder, "backup.tar"), quietly());
  const recorded = { questions, answers, appAnswers: await appAnswersOf(stack, questions) };
  writeFileSync(join(folder, "answers.json"), `${JSON.stringify(recorded, null, 2)}\n`);
  console.log(`Recorded ${folder}. Run "npm run format", and commit it.`);
} finally {
  await stack.stop();
}
