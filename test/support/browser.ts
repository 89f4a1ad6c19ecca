import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { type Client, consoleUrl } from "./index.ts";

/** The headless shell comes first: it is the same engine without the browser's own interface, which costs more than a test. */
const NAMES = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const FLAGS = [
  "--disable-gpu",
  // A process fewer to start, and to send each frame to.
  "--in-process-gpu",
  "--disable-quic",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE *.localhost, EXCLUDE localhost, EXCLUDE 127.0.0.1",
];
const WAIT_MS = 30_000;
/** Less than half of what the package's `source` holds, and Node need not run it. */
const AXE_SOURCE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

export function findChromium({ CHROMIUM_PATH, PATH = "" } = process.env): string {
  const onPath = NAMES.flatMap((name) => PATH.split(delimiter).map((folder) => join(folder, name)));
  const found = (CHROMIUM_PATH ? [CHROMIUM_PATH] : onPath).find((path) => existsSync(path));
  if (found) return found;
  const problem = CHROMIUM_PATH ? `CHROMIUM_PATH names ${CHROMIUM_PATH}, which does not exist` : "none is on PATH";
  throw new Error(
    `The browser tests need Chromium, and ${problem}. ` +
      "Install it (on Debian: apt-get install chromium-headless-shell), or set CHROMIUM_PATH to a Chromium or Chrome executable.",
  );
}

/**
 * Starts Chromium for one test file. The function that it returns opens a page in a fresh profile, signed in to the
 * console as `user` if there is one. An uncaught error in that page fails the test.
 */
export function useBrowser() {
  // Thrown from a hook, the error would leave the tests reported as skipped.
  const executablePath = findChromium();
  let browser: Browser | undefined;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath, args: FLAGS });
  });
  afterAll(() => browser?.close());

  return async function newPage(user?: Client, options?: BrowserContextOptions): Promise<Page> {
    const baseURL = options?.baseURL ?? consoleUrl();
    const context = await browser.newContext({ baseURL, locale: "en-US", ...options });
    context.setDefaultTimeout(WAIT_MS);
    const errors: string[] = [];
    context.on("weberror", (event) => errors.push(event.error().message));
    onTestFinished(async () => {
      await context.close();
      expect(errors, "uncaught errors in the page").toEqual([]);
    });
    if (user) {
      const [name, value] = user.cookie.split("=");
      const domain = new URL(baseURL).hostname;
      await context.addCookies([{ name, value, domain, path: "/", secure: true, httpOnly: true, sameSite: "Lax" }]);
    }
    return context.newPage();
  };
}

/** Fills in and sends the sign-in page that `page` is showing. */
export async function submitSignIn(page: Page, { email, password }: { email: string; password: string }) {
  await page.getByLabel("Email").fill(email);
  await page.getByLabel("Password").fill(password);
  await page.getByRole("button", { name: "Sign in" }).click();
}

/** Waits for `selector` to show `text`. A failure quotes what it showed instead. */
export async function expectText(page: Page, selector: string, text: string | RegExp) {
  const shown = async () => (await page.locator(selector).allInnerTexts()).join("\n");
  await expect.poll(shown, { timeout: WAIT_MS }).toMatch(text);
}

/** Collects what the page's Content-Security-Policy blocks from now on. */
export function watchPolicy(page: Page): string[] {
  const violations: string[] = [];
  page.on("console", (message) => {
    if (/Content.Security.Policy|Trusted ?(Type|HTML|Script)/i.test(message.text())) violations.push(message.text());
  });
  return violations;
}

/** Checks the page as it stands with axe-core, in light and in dark, and that a phone shows its whole width. */
export async function expectAccessible(page: Page) {
  if (await page.evaluate(() => !window.axe)) await page.evaluate(AXE_SOURCE);
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    // The themes differ only in colour.
    const options = {
      resultTypes: ["violations"],
      ...(colorScheme === "dark" && { runOnly: ["color-contrast", "link-in-text-block"] }),
    };
    const { violations } = await page.evaluate((given) => window.axe.run(given), options);
    const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
    expect(serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${colorScheme}, ${id}: ${html}`))).toEqual([]);
  }
  const size = page.viewportSize();
  await page.setViewportSize({ width: 360, height: 740 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
  await page.setViewportSize(size);
}
