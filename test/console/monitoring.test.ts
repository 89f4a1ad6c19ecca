import type { Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { filesOf } from "../files/support.ts";
import { startOwnStack } from "../support/index.ts";
import {
  audit,
  button,
  confirmDialog,
  expectAccessible,
  expectText,
  fill,
  follow,
  HTML_NAME,
  useConsole,
} from "./support.ts";

const openAt = useConsole();

let stack, root, workspace, files;
beforeAll(async () => {
  stack = await startOwnStack({ VERANDA_STORAGE_QUOTA: "1 MB" });
  [root, workspace] = await Promise.all([stack.admin(), stack.createWorkspace()]);
  files = filesOf(workspace.editor, workspace.slug);
  await files.write("a.txt", "x".repeat(2048));
});
afterAll(() => stack?.stop());

const open = (user, path: string) => openAt(user, path, { baseURL: stack.consoleUrl() });
const card = (title: string) => `section:has(h2:text-is("${title}"))`;
const check = (name: string) => `.checks li:has(b:text-is("${name}"))`;

const hasChartLibrary = (page: Page) =>
  page.evaluate(async () => {
    const scripts = performance.getEntriesByType("resource").filter(({ name }) => name.endsWith(".js"));
    const texts = await Promise.all(scripts.map(async ({ name }) => (await fetch(name)).text()));
    return texts.some((text) => text.includes("u-cursor-x"));
  });

/** Whether the chart has pixels in the colour of its first line. */
const hasLine = (page: Page, title: string) =>
  page.locator(card(title)).evaluate((section) => {
    const wanted = getComputedStyle(section.querySelector("dt"), "::before").borderTopColor;
    const canvas = section.querySelector("canvas");
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.some((_, at) => at % 4 === 0 && `rgb(${data[at]}, ${data[at + 1]}, ${data[at + 2]})` === wanted);
  });

test("members see their use of the quota, and only an installation admin sets it", async () => {
  const base = `/workspaces/${workspace.slug}`;
  const member = await open(workspace.admin, `${base}/files`);
  await expectText(member, "main", "This workspace stores 2 KiB of 1 MB");
  await files.write("b.txt", "x".repeat(919_552));
  await expectText(member, "main [role=status]", "This workspace is nearly full: it stores 900 KiB of 1 MB (92%)");
  await follow(member, "Settings");
  await expectText(member, card("Storage"), /installation's default.*Files\s+900 KiB\s+Datasets\s+0 B/s);
  expect(await member.locator(`${card("Storage")} button`).count()).toBe(0);
  await expectAccessible(member);

  const page = await open(root, "/admin/workspaces");
  const openDialog = () => page.getByRole("button", { name: "Storage quota of" }).click();
  await openDialog();
  await expectText(page, "dialog", "default, which is 1 MB");
  await fill(page, "Quota", "10");
  await button(page, "Save quota").click();
  await expectText(page, "dialog [role=alert]", "a size with its unit");
  await fill(page, "Quota", "900 KiB");
  await confirmDialog(page, "Save quota");
  await expectText(page, "tbody", "900 KiB of 900 KiB (100%)");
  await expectAccessible(page);
  await follow(member, "Web Apps");
  await expectText(member, "main [role=status]", "This workspace is full");
  const viewer = await open(workspace.viewer, `${base}/datasets`);
  await expectText(viewer, ".storage-line", "900 KiB of 900 KiB (100%)");

  await page.goto(`${base}/settings`);
  await button(page, "Set quota…").click();
  expect(await page.getByLabel("Quota", { exact: true }).inputValue()).toBe("900 KiB");
  await fill(page, "Quota", "");
  await confirmDialog(page, "Save quota");
  await expectText(page, card("Storage"), /installation's default.*900 KiB of 1 MB/s);
}, 120_000);

test("a workspace's admin gets neither the monitoring page nor a link to it", async () => {
  const page = await open(workspace.admin, "/admin/monitoring");
  await expectText(page, "main", "For installation admins");
  expect(await page.locator("body").innerText()).not.toMatch(/Monitoring|Postgres/);
});

test("an installation admin sees the health and the figures, and what fails once Postgres has gone", async () => {
  const page = await open(root, "/account");
  await expectText(page, "h1", "Account");
  expect(await hasChartLibrary(page)).toBe(false);
  await follow(page, "Monitoring");
  await expectText(page, check("Postgres"), /OK.*ms.*It answers/s);
  expect(await hasChartLibrary(page)).toBe(true);

  const [{ events, bytes }] = await stack.sql(
    "select count(*)::int as events, (select sum(size)::int from bucket_objects) as bytes from events",
  );
  await expectText(page, card("Health"), "No faults");
  await expectText(
    page,
    card("Right now"),
    new RegExp(`Users\\s+5\\s+Workspaces\\s+1\\s.*Stored\\s+${bytes / 1024} KiB`, "s"),
  );
  await expectText(page, card("Events"), new RegExp(`Committed\\s+${events}$`));
  await expectText(page, card("Pipeline runs"), "No run succeeded or failed in this range.");
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    await expect.poll(() => hasLine(page, "Events")).toBe(true);
  }
  await page.locator(`${card("Events")} .u-over`).hover();
  await expectText(page, card("Events"), /for a minute.*Committed\s+0$/s);

  await stack.sql("update events set created_at = created_at - interval '3 days' where type = 'WORKSPACE_CREATED'");
  await stack.sql("insert into nodes (name, token_hash, status) values ($1, '', 'LOST')", [HTML_NAME]);
  await button(page, "Check now").click();
  await expectText(page, card("Health"), "Veranda works, with faults. Look at: Nodes.");
  await expectText(page, card("Events"), new RegExp(`Committed\\s+${events - 1}$`));
  await follow(page, "7 days");
  await expectText(page, card("Events"), new RegExp(`Committed\\s+${events}$`));
  await audit(page, check("Nodes"));
  await button(page, "Events as a table").click();
  await expectText(page, "dialog", /steps of 2 hours.*\s1$/s);
  await confirmDialog(page, "Close");

  await stack.stopDatabase();
  await button(page, "Check now").click();
  await expectText(page, "[role=alert]", /Veranda is down\. Look at: Postgres.*veranda doctor/);
  await expectText(page, check("Object storage"), "OK");
  await expectText(page, "main", "This may be out of date. The database cannot be reached");
  await follow(page, "30 days");
  await expectText(page, "[role=alert]", "The database cannot be reached");
  expect(await page.locator("canvas").count()).toBe(0);
  await expectAccessible(page);
}, 120_000);
