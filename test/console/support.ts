import type { BrowserContextOptions, Page } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { useBrowser } from "../support/browser.ts";
import type { Client } from "../support/index.ts";

export { expectAccessible, expectText } from "../support/browser.ts";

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
      if (message.type() === "error" && !message.text().startsWith("Failed to load resource"))
        errors.push(message.text());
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
export async function chooseFiles(page: Page, button: string, files: Record<string, string | Uint8Array> | string) {
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    page.getByRole("button", { name: button }).click(),
  ]);
  if (typeof files === "string") return chooser.setFiles(files);
  await chooser.setFiles(
    Object.entries(files).map(([name, content]) => ({ name, mimeType: "", buffer: Buffer.from(content) })),
  );
}
