import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createDemo } from "../../src/cli/local/demo.ts";
import { PROJECT_ROOT } from "../../src/cli/project.ts";
import { expectAccessible, expectText, submitSignIn, useBrowser } from "../support/browser.ts";
import { ADMIN } from "../support/helpers.ts";
import { admin, consoleUrl } from "../support/index.ts";
import { runProcess } from "../support/veranda-process.ts";

const newPage = useBrowser();

test("the demo's dashboard works within its scopes, and its pipeline makes a dataset", async () => {
  const { url, token } = await createDemo(consoleUrl(), ADMIN);
  onTestFinished(async () => {
    await (await admin()).gql('mutation { deleteWorkspace(input: { slug: "demo" }) { success } }');
  });

  const page = await newPage();
  await page.goto(url);
  await submitSignIn(page, ADMIN);
  await expectText(page, "#greeting", "Hello, Admin. This is live from the Demo workspace.");
  await expect.poll(() => page.locator("#ranking li").count(), { timeout: 15_000 }).toBe(5);
  await expectText(page, "#datasets li", /Clinic visits.*1 version/s);

  await page.getByLabel("Year").selectOption("2024");
  await page.getByRole("button", { name: "Start a run" }).click();
  await expectText(page, "#pipeline li", /Totals for 2024.*queued/is);
  await page.getByLabel("Note", { exact: true }).fill("<b>Visits</b> rose");
  await page.getByRole("button", { name: "Add note" }).click();
  await expectText(page, "#notes li", "<b>Visits</b> rose");
  expect((await page.getByRole("alert").allTextContents()).join("")).toBe("");
  await expectAccessible(page);

  const env = {
    HEXA_SERVER_URL: `http://127.0.0.1:${new URL(consoleUrl()).port}`,
    HEXA_TOKEN: token,
    HEXA_WORKSPACE: "demo",
  };
  const run = runProcess(process.execPath, [join(PROJECT_ROOT, "examples/demo/pipeline/pipeline.mjs")], { env });
  expect(await run.ended).toMatchObject({ code: 0, stderr: "" });
  await page.reload();
  await expectText(page, "#datasets li", /Visits by district.*1 version/s);
});
