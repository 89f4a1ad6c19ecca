import { expect, test } from "vitest";
import { expectAccessible, expectText, submitSignIn, useBrowser, watchPolicy } from "../support/browser.ts";
import { consoleUrl, createUser, createWorkspace, eventually, publish } from "../support/index.ts";

const newPage = useBrowser();

test("a visitor signs in by keyboard, after a wrong password, and signs out", async () => {
  const user = await createUser();
  const page = await newPage();
  const violations = watchPolicy(page);
  await page.goto("/");
  await page.locator("input[name=email]:focus").waitFor();
  expect(page.url()).toBe(`${consoleUrl()}/login`);

  await page.keyboard.type(user.email);
  await page.keyboard.press("Tab");
  await page.keyboard.type("not the password\n");
  await expectText(page, "[role=alert]", /password/i);
  expect(violations).toEqual([]);
  await expectAccessible(page);

  await page.keyboard.press("ControlOrMeta+A");
  await page.keyboard.type(`${user.password}\n`);
  await page.waitForURL("/");
  await expectText(page, "aside", "Test User");

  await page.getByRole("button", { name: "Your menu" }).click();
  await page.getByRole("button", { name: "Sign out" }).click();
  await page.waitForURL("/login");
  await page.goto("/");
  await page.waitForURL("/login");
});

test("a console page comes back after sign-in", async () => {
  const page = await newPage();
  await page.goto("/account");
  await submitSignIn(page, await createUser());
  await page.waitForURL("/account");
  await expectText(page, "h1", "Account");
});

test.each(["//localhost/", "/\\localhost/", "http://localhost/"])("next=%s leads home", async (next) => {
  const page = await newPage(await createUser());
  await page.goto(`/login?${new URLSearchParams({ next })}`, { waitUntil: "commit" });
  await page.waitForURL("/");
  await expectText(page, "h1", "Home");
});

test("a deep link keeps its query and fragment through sign-in", async () => {
  const workspace = await createWorkspace();
  const webapp = await publish(workspace, { "index.html": "home", "reports/2025.html": "<h1>Report</h1>" });
  const link = new URL("/reports/2025.html?district=North%20East&a=1%262#row-3", webapp.url).href;
  const page = await newPage();
  await page.goto(link);
  await expectText(page, "main", "This webapp is private");
  await submitSignIn(page, workspace.viewer);
  await page.getByRole("heading", { name: "Report" }).waitFor();
  expect(page.url()).toBe(link);
});

test("signing out on the console locks an open webapp", async () => {
  const workspace = await createWorkspace();
  const webapp = await publish(workspace, { "index.html": "<h1>Inside</h1>" }, { scopes: ["USER_READ"] });
  const page = await newPage(workspace.viewer);
  await page.goto(webapp.url);
  const status = (path: string, init?: RequestInit) =>
    page.evaluate(async ([path, init]) => (await fetch(path, init)).status, [path, init]);
  const body = JSON.stringify({ query: "{ me { user { id } } }" });
  const query = { method: "POST", headers: { "content-type": "application/json" }, body };
  expect(await status("/graphql/", query)).toBe(200);

  const consoleTab = await page.context().newPage();
  await consoleTab.goto("/");
  await consoleTab.getByRole("button", { name: "Your menu" }).click();
  await consoleTab.getByRole("button", { name: "Sign out" }).click();
  await consoleTab.waitForURL("/login");

  expect(await status("/graphql/", query)).toBe(401);
  await eventually(async () => expect(await status("/index.html")).toBe(401), 15_000);
  await page.reload();
  await expectText(page, "h1", "Sign in");
});

test("an outsider who signs in is told so, and sees nothing of the webapp", async () => {
  const workspace = await createWorkspace();
  const webapp = await publish(workspace, { "index.html": "<h1>Inside</h1>" });
  const page = await newPage(workspace.outsider);
  expect((await page.goto(webapp.url)).status()).toBe(403);
  expect(await page.content()).not.toContain("Inside");
  await expectAccessible(page);
});
