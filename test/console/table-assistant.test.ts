import { expect, onTestFinished, test } from "vitest";
import { readSettings } from "../../src/cli/local/settings.ts";
import { startOwnStack } from "../support/index.ts";
import { startScriptedModel } from "../tables/scripted-model.ts";
import { workspaceWithTables } from "../tables/support.ts";
import { audit, button, expectText, fill, HTML_NAME, useConsole } from "./support.ts";

const open = useConsole();

test("a sentence becomes chips that are marked as suggested, and a bad reply changes nothing", async () => {
  const model = await startScriptedModel();
  onTestFinished(() => void model.stop());
  const stack = await startOwnStack({ vars: readSettings(model.settings).vars });
  onTestFinished(stack.stop);
  const fields = { site: { type: "text" }, people: { type: "integer" } };
  const { workspace, editor } = await workspaceWithTables({ visits: { fields } }, stack.createWorkspace);
  await editor.add("visits", ...[9, 1, 3].map((people) => ({ site: "Kisumu", people })));
  const page = await open(workspace.viewer, `/workspaces/${workspace.slug}/tables/visits?search=kisumu`, {
    baseURL: stack.consoleUrl(),
  });
  async function ask(reply: object | string) {
    model.say(reply);
    await fill(page, "Describe the rows that you want", "the busiest visits");
    await button(page, "Suggest").click();
  }
  const people = (text: RegExp) => expectText(page, "td[data-title=People]", text);

  await ask({ filters: [{ people: { gte: 3 } }, { site: { ne: HTML_NAME } }], sort: ["-people"], groupBy: [] });
  await people(/^9\n3$/);
  await audit(page, ".chip");
  await page.locator(".chip", { hasText: "Suggested: People is at least 3" }).click();
  await people(/^9\n3\n1$/);

  const url = page.url();
  await ask("I would rather not.");
  await page.locator(".assistant [role=alert]").waitFor();
  expect(page.url()).toBe(url);

  await ask({ filters: [], sort: [], groupBy: ["site"] });
  await expectText(page, ".chip > :not(.unseen, svg)", /^Search for “kisumu”\nSuggested: Group by Site$/);
  await expectText(page, "tbody", /Kisumu\s+3\s+13/);
});
