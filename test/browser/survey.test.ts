import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { expectAccessible, expectText, useBrowser } from "../support/browser.ts";
import { createUser, createWorkspace } from "../support/index.ts";
import { pluck, succeeded, tablesOf } from "../tables/support.ts";
import { loseReplies } from "./client-page.ts";

const MARKUP = `<img src=x onerror="alert('x')">`;
const { tables } = JSON.parse(
  readFileSync(new URL("../../examples/templates/survey/veranda.json", import.meta.url), "utf8"),
);
const newPage = useBrowser();

async function createInConsole(workspace) {
  const page = await newPage(workspace.editor);
  await page.goto(`/workspaces/${workspace.slug}/new-webapp`);
  await page.getByRole("button", { name: "Survey" }).click();
  await page.getByText("It keeps its rows in surveyAnswers").waitFor();
  await page.getByRole("button", { name: "Create and publish" }).click();
  await page.waitForURL(/\/webapps\//);
  await page.close();
  const { webapps } = await workspace.editor.gql(
    `{ webapps(workspaceSlug: "${workspace.slug}") { items { url tables } } }`,
  );
  expect(pluck(webapps.items, "tables")).toEqual([["surveyAnswers"]]);
  return webapps.items[0];
}

async function send(page: Page, place: string, rating: string, comment = "") {
  await page.getByLabel("Place", { exact: true }).fill(place);
  await page.getByLabel("Day of the visit").fill("2026-03-01");
  await page.getByRole("radio", { name: rating }).check();
  await page.getByLabel("Comment").fill(comment);
  await page.getByLabel("follow this up").check();
  await page.getByRole("button", { name: "Send" }).click();
  await expectText(page, "#progress", "Saved");
}

const expectPlaces = (page: Page, places: string[]) =>
  expect.poll(() => page.locator("#answers h3").allTextContents()).toEqual(places);

test("two viewers each see only their own answers, while an editor sees all of them arrive", async () => {
  const workspace = await createWorkspace();
  const { url } = await createInConsole(workspace);
  const people = [workspace.viewer, await workspace.addMember(await createUser(), "VIEWER"), workspace.editor];
  const [ana, ben, editor] = await Promise.all(
    people.map(async (person) => {
      // West of Greenwich, a date that is read as a time shows as the day before.
      const page = await newPage(person, { timezoneId: "America/Lima" });
      await page.goto(url);
      await expectText(page, "#connection", "Live");
      await expectText(page, "#summary", "No answers yet");
      return page;
    }),
  );

  await send(ana, "Kisumu", "4", "Clean, and the pump works.");
  await expectPlaces(editor, ["Kisumu"]);
  const lost = await loseReplies(ben, 1);
  await send(ben, MARKUP, "1", MARKUP);
  expect(lost.sent).toBe(2);
  await expectPlaces(editor, [MARKUP, "Kisumu"]);
  await expectPlaces(ben, [MARKUP]);
  await expectText(editor, "#answers", /Mar 1, 2026\s*Follow up\s+<img/);
  await expectText(editor, "#summary", "2 answers, rated 2.5");
  expect(await editor.locator("img").count()).toBe(0);
  await expectAccessible(editor);

  for (const page of [ana, editor]) await page.getByRole("button", { name: "Edit Kisumu" }).click();
  await ana.getByLabel("Place", { exact: true }).fill("Kisumu East");
  await ana.getByLabel("follow this up").uncheck();
  await ana.getByRole("button", { name: "Save" }).click();
  await expectPlaces(editor, [MARKUP, "Kisumu East"]);
  await expectPlaces(ana, ["Kisumu East"]);
  await expectText(ana, "#summary", "1 answer, rated 4.0");
  await editor.getByRole("button", { name: "Save" }).click();
  await expectText(editor, "#problem", "changed while you were editing");
  await expectPlaces(ben, [MARKUP]);
  expect(await tablesOf(workspace.admin, workspace.slug).list("surveyAnswers")).toMatchObject([
    { place: "Kisumu East", rating: 4, comment: "Clean, and the pump works.", needsFollowUp: false, version: 2 },
    { place: MARKUP, comment: MARKUP, needsFollowUp: true, version: 1 },
  ]);
});

test("the template leaves a table of its name as it is", async () => {
  const workspace = await createWorkspace();
  const admin = tablesOf(workspace.admin, workspace.slug);
  const stricter = { surveyAnswers: { ...tables.surveyAnswers, rules: { viewer: { read: "own" } } } };
  succeeded(await admin.apply(stricter));
  await createInConsole(workspace);
  expect((await admin.plan(stricter)).plan.steps).toEqual([]);
});
