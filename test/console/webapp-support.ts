import { join } from "node:path";
import { strToU8, type Zippable, zipSync } from "fflate";
import type { Page } from "playwright-core";
import { temporaryFolder } from "../support/folders.ts";
import { expectText } from "./support.ts";

export const preview = (page: Page) => page.frameLocator("iframe[title=Preview]");

/** The path of a zip on disk. Its directory gives `lastSize` as the size of the last entry, in place of the true one. */
export function zipFile(name: string, entries: Record<string, string | Zippable[string]>, lastSize?: number): string {
  const contents = Object.entries(entries).map(([path, entry]) => [
    path,
    typeof entry === "string" ? strToU8(entry) : entry,
  ]);
  const zip = Buffer.from(zipSync(Object.fromEntries(contents)));
  if (lastSize) zip.writeUInt32LE(lastSize, zip.lastIndexOf("PK\x01\x02") + 24);
  return join(temporaryFolder({ [name]: zip }), name);
}

/** Drags files or folders from the disk onto an element, as the system's file manager does. */
export async function drop(page: Page, selector: string, ...files: string[]) {
  await page.locator(selector).hover();
  const { x, y, width, height } = await page.locator(selector).boundingBox();
  const session = await page.context().newCDPSession(page);
  const drag = { x: x + width / 2, y: y + height / 2, data: { items: [], files, dragOperationsMask: 1 } };
  for (const type of ["dragEnter", "dragOver", "drop"] as const)
    await session.send("Input.dispatchDragEvent", { type, ...drag });
}

/** Opens a file in the editor, and types at its end. */
export async function append(page: Page, path: string, text: string) {
  await page.getByRole("treeitem").getByText(path, { exact: true }).click();
  await page.getByLabel(`Code of ${path}`).press("ControlOrMeta+End");
  await page.keyboard.insertText(text);
}

export async function save(page: Page) {
  await page.keyboard.press("ControlOrMeta+s");
  await expectText(page, ".save-status", "Saved");
}
