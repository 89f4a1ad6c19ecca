/**
 * Saves what a URL serves. The page stays.
 *
 * @param name For a data URL. A signed URL names its file itself.
 */
export function download(url: string | null | undefined, name = ""): void {
  if (!url) throw new Error("There is nothing to download. Reload the page.");
  Object.assign(document.createElement("a"), { href: url, download: name }).click();
}
