import { expect, onTestFinished, test } from "vitest";
import { submitSignIn } from "../support/browser.ts";
import * as shared from "../support/index.ts";
import { button, confirmDialog, expectAccessible, expectText, HTML_NAME, openTab, useConsole } from "./support.ts";
import { append, drop, preview, save, zipFile } from "./webapp-support.ts";

const open = useConsole();

const PAGE = `<!doctype html><meta charset="utf-8"><h1>First</h1><output></output><script src="app.js"></script>`;
const SCRIPT = `fetch("/graphql/", {
  method: "POST",
  headers: { "content-type": "application/json" },
  body: JSON.stringify({ query: "query Who { me { user { email } } }" }),
}).then((reply) => reply.json()).then(({ data }) => document.querySelector("output").append(data?.me.user.email ?? "refused"));`;

async function otherSite() {
  const stack = await shared.startOwnStack({ webappsDomain: "apps.localhost" });
  onTestFinished(stack.stop);
  return stack;
}

test.each([
  { relation: "same-site", start: async () => shared, audit: expectAccessible },
  { relation: "cross-site", start: otherSite, audit: undefined },
])(
  "an author drops a zip, grants a scope, edits, publishes and rolls back: $relation",
  async ({ relation, start, audit }) => {
    const stack = await start();
    const workspace = await stack.createWorkspace();
    const page = await open(undefined, stack.consoleUrl());
    await submitSignIn(page, workspace.editor);
    await page.getByRole("link", { name: "Web Apps" }).click();
    await page.getByRole("link", { name: "Create" }).click();

    await drop(page, ".drop-zone", zipFile("field-report.zip", { "index.html": PAGE, "app.js": SCRIPT }));
    expect(await page.getByLabel("Name", { exact: true }).inputValue()).toBe("Field report");
    await page.getByLabel("Name", { exact: true }).fill(HTML_NAME);
    await audit?.(page);
    const framed = page.waitForResponse((response) => response.request().resourceType() === "document");
    await button(page, "Create and publish").click();
    expect(await (await framed).request().headerValue("sec-fetch-site")).toBe(relation);
    await preview(page).getByText("refused").waitFor();
    await expectText(page, "h1", HTML_NAME);
    const url = await page.getByRole("link", { name: "Open", exact: true }).getAttribute("href");
    const member = await stack.openWebapp(workspace.viewer, { url });
    const published = async () => (await member.fetch("/", { headers: { "cache-control": "no-cache" } })).text();
    await audit?.(page);

    await openTab(page, "API access");
    await expectText(page, ".rows", /who the viewer is.*in Who.*Query\.me/s);
    await audit?.(page);
    await button(page, "Grant USER_READ").click();
    await expectText(page, ".rows", "Allowed now");

    await openTab(page, "Editor");
    await append(page, "index.html", "<h2>Second</h2>");
    await save(page);
    await preview(page).getByText("Second").waitFor();
    await preview(page).getByText(workspace.editor.email).waitFor();
    expect(await published()).not.toContain("Second");
    await audit?.(page);

    await button(page, "Publish…").click();
    await expectText(page, ".diff .added", "<h2>Second</h2>");
    await page.getByLabel("What changed?").fill(HTML_NAME);
    await audit?.(page);
    await confirmDialog(page, "Publish");
    await expect.poll(published, { timeout: 15_000 }).toContain("Second");

    await openTab(page, "Versions");
    await expectText(page, "tbody tr:first-child", /<img src=x.*Published.*Test User.*1 changed/s);
    await audit?.(page);
    await page.getByRole("row", { name: "field-report.zip" }).getByRole("button", { name: "Preview" }).click();
    await preview(page).getByText("First").waitFor();
    expect(await preview(page).getByText("Second").count()).toBe(0);
    await confirmDialog(page, "Close");
    await button(page, "Roll back").click();
    await confirmDialog(page, "Roll back");
    await expectText(page, "tbody tr:last-child", "Published");
    await expect.poll(published, { timeout: 15_000 }).not.toContain("Second");
    expect(await page.locator("img").count()).toBe(0);
  },
  120_000,
);
