// `npm run record-release`: makes what the checkout offers today the baseline that later changes must keep.
import { migratedDatabase } from "./database.ts";
import { BASELINE, currentRelease, record } from "./release.ts";

const { client, stop } = await migratedDatabase();
const breaks = record(BASELINE, await currentRelease(client).finally(stop));
if (breaks.length > 0) {
  console.error(["Nothing was recorded, since this breaks the last release:", ...breaks].join("\n  "));
  process.exitCode = 1;
} else {
  console.log(`Recorded the release in ${BASELINE}. Commit it.`);
}
