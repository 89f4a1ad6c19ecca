import { expect, test } from "vitest";
import { SCOPE_DESCRIPTIONS } from "../../src/contracts/scopes.ts";
import { expectAccessible, expectText, useBrowser, watchPolicy } from "../support/browser.ts";
import { createUser, createWorkspace, publish } from "../support/index.ts";

const newPage = useBrowser();
const SITE = { "index.html": "<h1>Inside</h1>" };

test("webapps are grouped by workspace, favourites first, and are searched and opened", async () => {
  const [first, second, foreign] = await Promise.all([createWorkspace(), createWorkspace(), createWorkspace()]);
  await second.addMember(first.viewer, "VIEWER");
  await publish(first, SITE, { name: "Santé", scopes: ["FILES_READ"] });
  await publish(second, SITE, { name: "Open data", scopes: ["FILES_READ"], isPublic: true });
  await publish(foreign, SITE, { name: "Not theirs" });
  const page = await newPage(first.viewer);
  const violations = watchPolicy(page);
  await page.goto("/");

  await expectText(page, `section:has-text("${first.slug}")`, /Santé.*Private/s);
  await expectText(page, `section:has-text("${second.slug}")`, /Open data.*Public/s);
  expect(await page.locator("h3").count()).toBe(2);
  await page.getByRole("button", { name: "Favourite: Open data" }).click();
  await expectText(page, "main section", /^Favourites\s+Open data/);
  expect(violations).toEqual([]);
  await expectAccessible(page);

  await page.getByRole("searchbox").fill("no such thing");
  await expectText(page, "main", "Nothing matches");
  await page.getByRole("searchbox").fill("SANTE");
  await expectText(page, "h3", /^Santé$/);
  const [tab] = await Promise.all([
    page.context().waitForEvent("page"),
    page.getByRole("link", { name: "Open Santé" }).click(),
  ]);
  await tab.getByRole("heading", { name: "Inside" }).waitFor();
  await page.getByRole("link", { name: "Santé", exact: true }).click();
  await expectText(page, "main", SCOPE_DESCRIPTIONS.FILES_READ);
});

test("more webapps than one page holds are all listed", async () => {
  const workspace = await createWorkspace();
  for (let count = 0; count < 101; count++) await publish(workspace, SITE);
  const page = await newPage(workspace.viewer);
  await page.goto("/");
  await page.locator("h3").first().waitFor();
  expect(await page.locator("h3").count()).toBe(101);
});

test("a long name holding HTML shows as text, and fits a phone", async () => {
  const workspace = await createWorkspace();
  const name = `<img src=x onerror=alert(1)>${"W".repeat(120)}`;
  await publish(workspace, SITE, { name });
  const page = await newPage(workspace.viewer);
  await page.goto("/");
  await expectText(page, "h3", name);
  expect(await page.locator("main img").count()).toBe(0);
  await expectAccessible(page);
});

test("with no webapps, the page shows how to deploy one", async () => {
  const page = await newPage((await createWorkspace()).editor);
  await page.goto("/");
  await expectText(page, "main", /No webapps yet.*veranda deploy/s);
  await expectAccessible(page);
});

test("a lost connection is explained, and trying again recovers", async () => {
  const page = await newPage(await createUser());
  await page.goto("/account");
  await expectText(page, "main", "This device");
  await page.context().setOffline(true);
  await page.getByRole("link", { name: "Home" }).click();
  await expectText(page, "main [role=alert]", "Check your connection");
  await expectAccessible(page);
  await page.context().setOffline(false);
  await page.getByRole("button", { name: "Try again" }).click();
  await expectText(page, "main", "No webapps yet");
});
