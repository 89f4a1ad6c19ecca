import { expect, test } from "vitest";
import { createWorkspace, publish } from "../support/index.ts";
import { ACCOUNT, DASHBOARD, startSuperset } from "../webapps/superset-stand-in.ts";
import {
  audit,
  button,
  chooseFiles,
  confirmDialog,
  expectAccessible,
  expectText,
  fill,
  HTML_NAME,
  openTab,
  useConsole,
} from "./support.ts";
import { preview } from "./webapp-support.ts";

const open = useConsole();
const SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1"><rect width="1" height="1"/></svg>';

test("an admin changes each setting, and deletes the webapp", async () => {
  const workspace = await createWorkspace();
  const { slug } = await publish(workspace, { "index.html": "" }, { scopes: ["FILES_READ"] });
  const page = await open(workspace.admin, `/workspaces/${workspace.slug}/webapps/${slug}/access`);
  const stored = async () => {
    const fields = "name description subdomain icon isPublic singlePage allowedOperations";
    return (await workspace.admin.gql(`{ webapp(workspaceSlug: "${workspace.slug}", slug: "${slug}") { ${fields} } }`))
      .webapp;
  };

  await page.getByRole("switch", { name: "who the viewer is" }).click();
  await page.getByRole("switch", { name: "List, read and download" }).click();
  await openTab(page, "Settings");
  await page.getByLabel("Name", { exact: true }).fill(HTML_NAME);
  await page.getByLabel("Description").fill(HTML_NAME);
  await page.getByLabel("Subdomain").fill("a.b");
  await button(page, "Save").click();
  await expectText(page, "[role=alert]", /dot/i);
  await page.getByLabel("Subdomain").fill(workspace.slug);
  await button(page, "Save").click();
  await expectText(page, "h1", HTML_NAME);
  await page.getByRole("switch", { name: "Single-page app" }).click();

  await button(page, "Make public…").click();
  await expectText(page, "dialog", `Make ${HTML_NAME} public?`);
  await confirmDialog(page, "Cancel");
  expect((await stored()).isPublic).toBe(false);
  await button(page, "Make public…").click();
  await confirmDialog(page, "Make public");
  await button(page, "Add a domain").click();
  await page.getByLabel("Domain", { exact: true }).fill(`${workspace.slug}.example.org`);
  await confirmDialog(page, "Add");
  await expectText(page, ".rows", /Waiting for DNS.*TXT.*CNAME/s);
  expect(await page.locator("img").count()).toBe(0);
  await chooseFiles(page, "Choose an icon", { "icon.svg": SVG });
  await expect.poll(stored, { timeout: 15_000 }).toEqual({
    name: HTML_NAME,
    description: HTML_NAME,
    subdomain: workspace.slug,
    icon: expect.stringMatching(/^data:image\/png;base64,/),
    isPublic: true,
    singlePage: true,
    allowedOperations: ["USER_READ"],
  });
  await expectAccessible(page);

  await button(page, "Delete…").click();
  await page.getByLabel("to confirm").fill(slug);
  await confirmDialog(page, "Delete");
  await expectText(page, "main", "No webapps yet");
  expect(await stored()).toBeNull();
});

test("a Superset dashboard and another page are embedded", async () => {
  const [{ slug, admin }, superset] = await Promise.all([createWorkspace(), startSuperset()]);
  const page = await open(admin, `/workspaces/${slug}/new-webapp?type=superset`);
  await button(page, "Add an instance").click();
  const instance = { Name: HTML_NAME, Address: superset.url, Username: ACCOUNT.username, Password: ACCOUNT.password };
  for (const [label, text] of Object.entries(instance)) await fill(page, label, text);
  await confirmDialog(page, "Save");
  await fill(page, "Dashboard id", DASHBOARD);
  await fill(page, "Name", `Board of ${slug}`);
  await audit(page);
  await button(page, "Create").click();
  await preview(page).frameLocator("iframe").getByText("Token").waitFor();

  await page.goto(`/workspaces/${slug}/new-webapp?type=iframe`);
  await fill(page, "Name", `Page of ${slug}`);
  await fill(page, "Address of the page", "ftp://example.org/");
  await button(page, "Create").click();
  await expectText(page, "[role=alert]", "http");
  await expectAccessible(page);
  await fill(page, "Address of the page", `${superset.url}/embedded/page`);
  await button(page, "Create").click();
  await expectText(page, ".tabs", /^Overview\s+Settings$/);
});

test("a viewer gets no control that only editors can use, and no other workspace", async () => {
  const [workspace, foreign] = await Promise.all([createWorkspace(), createWorkspace()]);
  const { id, slug } = await publish(workspace, { "index.html": "" });
  await workspace.editor.gql(`mutation {
    updateWebapp(input: { id: "${id}", files: [{ path: "index.html", content: "Inside" }] }) { success }
    saveWebappDraft(input: { webappId: "${id}" }) { success }
  }`);
  const base = `/workspaces/${workspace.slug}`;
  const page = await open(workspace.viewer, `${base}/webapps`, { viewport: { width: 390, height: 800 } });
  const editorsOnly = page
    .locator("main :is(a, button)")
    .filter({ hasText: /Create|Choose|Edit|Settings|API access|Roll back/ })
    .or(button(page, "Discard"));

  await page.locator("h3 a").waitFor();
  expect(await editorsOnly.count()).toBe(0);
  await page.locator("h3 a").click();
  await preview(page).getByText("Inside").waitFor();
  expect(await editorsOnly.count()).toBe(0);
  await openTab(page, "Versions");
  await expectText(page, "main", /Drafts.*History.*Published/s);
  expect(await editorsOnly.count()).toBe(0);

  await button(page, "Open the menu").click();
  await page.getByRole("button", { name: "Your menu" }).click();
  await expectAccessible(page);
  await button(page, "Dark").click();
  const closed = {
    [`${base}/webapps/${slug}/settings`]: "for the workspace's editors",
    [`/workspaces/${foreign.slug}/webapps`]: "Workspace not found",
  };
  for (const [path, text] of Object.entries(closed)) {
    await page.goto(path);
    await expectText(page, "main", text);
  }
  expect(await page.evaluate(() => getComputedStyle(document.documentElement).colorScheme)).toBe("dark");
});
