import { readFile } from "node:fs/promises";
import type { BrowserContextOptions, Page } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { expectAccessible, expectText, useBrowser } from "../support/browser.ts";
import type { Client } from "../support/index.ts";

export { expectAccessible, expectText };

/** A name that would show an image, and run a script, if a page took it for HTML. */
export const HTML_NAME = "<img src=x onerror=alert(1)>";

/**
 * Starts Chromium for one test file. The function that it returns opens `path` as `user`. The test fails if the
 * console throws, logs an error or breaks its Content-Security-Policy. A failed request is the page's to explain.
 */
export function useConsole() {
  const newPage = useBrowser();
  return async function open(user: Client | undefined, path: string, options?: BrowserContextOptions): Promise<Page> {
    const page = await newPage(user, options);
    const errors: string[] = [];
    page.on("console", (message) => {
      const text = message.text();
      if (message.type() === "error" && !text.startsWith("Failed to load resource")) errors.push(text);
    });
    onTestFinished(() => expect(errors, "errors in the browser's log").toEqual([]));
    await page.goto(path);
    return page;
  };
}

/** Presses a button of the open dialog, and waits for the dialog to close. */
export async function confirmDialog(page: Page, name: string) {
  const dialog = await page.getByRole("dialog").elementHandle();
  await page.getByRole("dialog").getByRole("button", { name, exact: true }).click();
  await dialog.waitForElementState("hidden");
}

/** Answers the file chooser that `button` opens: with files made of names and contents, or with a folder's path. */
export async function chooseFiles(page: Page, name: string, files: Record<string, string | Uint8Array> | string) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.getByRole("button", { name }).click()]);
  if (typeof files === "string") return chooser.setFiles(files);
  await chooser.setFiles(
    Object.entries(files).map(([name, content]) => ({ name, mimeType: "", buffer: Buffer.from(content) })),
  );
}

/** For a page that should be showing `HTML_NAME`: it does so as text, and is accessible. */
export async function audit(page: Page, selector = "main") {
  await expectText(page, selector, HTML_NAME);
  expect(await page.locator("img[src=x]").count()).toBe(0);
  await expectAccessible(page);
}

export const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });
export const follow = (page: Page, name: string) => page.getByRole("link", { name, exact: true }).click();
export const fill = (page: Page, label: string, text: string) => page.getByLabel(label, { exact: true }).fill(text);
export const openTab = (page: Page, name: string) => page.locator(".tabs").getByRole("link", { name }).click();

/** Presses a button that opens a dialog, and then one of that dialog's. */
export async function pressAndConfirm(page: Page, name: string, action: string) {
  await button(page, name).click();
  await confirmDialog(page, action);
}

/** The name and the text of the file that a button or a link saves. */
export async function downloadWith(page: Page, name: string, role: "button" | "link" = "button") {
  const control = page.getByRole(role, { name, exact: role === "button" });
  const [download] = await Promise.all([page.waitForEvent("download"), control.click()]);
  return [download.suggestedFilename(), await readFile(await download.path(), "utf8")];
}
