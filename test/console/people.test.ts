import { expect, test } from "vitest";
import { workspaceWithDataset } from "../datasets/support.ts";
import { filesOf } from "../files/support.ts";
import { runningIn } from "../pipelines/support.ts";
import { createWorkspace, sql, withToken } from "../support/index.ts";
import {
  audit,
  button,
  confirmDialog,
  expectAccessible,
  expectText,
  fill,
  follow,
  HTML_NAME,
  pressAndConfirm,
  useConsole,
} from "./support.ts";

const open = useConsole();

test("an admin manages members, invitations, tokens and settings, and the audit log tells of each", async () => {
  const { slug, admin, editor, viewer } = await createWorkspace();
  await sql("update users set first_name = $2, last_name = '' where id = $1", [viewer.id, HTML_NAME]);
  const page = await open(admin, `/workspaces/${slug}/members`);

  await button(page, `Role of ${HTML_NAME}: Viewer`).press("Enter");
  for (const key of ["Tab", "Tab", "Enter"]) await page.keyboard.press(key);
  await button(page, `Role of ${HTML_NAME}: Editor`).waitFor();
  await button(page, "Invite").click();
  await fill(page, "Email", "new@example.org");
  await page.getByLabel("Role", { exact: true }).selectOption("Editor");
  await button(page, "Create link").click();
  await expectText(page, "dialog code", "/invitation");
  await confirmDialog(page, "Done");
  await expectText(page, "table[aria-label=Invitations]", /new@example\.org.*Editor/s);
  await audit(page);
  await button(page, "Withdraw the invitation of new@example.org").click();
  await expectText(page, "main", "None is open");
  await pressAndConfirm(page, "Remove Test User", "Remove member");
  await button(page, "Leave").click();
  await button(page, "Leave workspace").click();
  await expectText(page, "dialog [role=alert]", /admin/);
  await confirmDialog(page, "Cancel");

  await follow(page, "Tokens");
  await button(page, "New token").click();
  await fill(page, "Name", HTML_NAME);
  await button(page, "Create token").click();
  const script = filesOf(withToken(await page.locator(".copyable:has(:focus) code").innerText()), slug);
  await confirmDialog(page, "Done");
  expect(await script.write("by-token.txt", "")).toMatchObject({ success: true });
  await audit(page);
  await pressAndConfirm(page, `Revoke ${HTML_NAME}`, "Revoke token");
  await expectText(page, "main", "No tokens yet");
  await expect(script.list()).rejects.toThrow(/401/);

  await follow(page, "Settings");
  await fill(page, "Name", HTML_NAME);
  await button(page, "Save").click();
  await audit(page, ".sidebar");

  await follow(page, "Audit log");
  await audit(page, "tbody");
  const events = await page.locator("td:first-child").allTextContents();
  expect(events.slice(0, 8).map((text) => text.trim())).toEqual([
    "Test User edited the workspace (name)",
    `Test User revoked the token ${HTML_NAME}`,
    "Test User created by-token.txt Through a token",
    `Test User created the token ${HTML_NAME}`,
    `Test User removed ${editor.email} from the workspace`,
    "Test User withdrew the invitation for new@example.org",
    "Test User invited new@example.org as editor",
    `Test User gave ${viewer.email} the role editor`,
  ]);
  await page.getByLabel("Topic").selectOption("Tokens");
  await expect.poll(() => page.locator("tbody tr").count()).toBe(2);

  await follow(page, "Settings");
  await button(page, "Delete…").click();
  await page.getByLabel("to confirm").fill(slug);
  await confirmDialog(page, "Delete workspace");
  expect(await sql("select from workspaces where slug = $1", [slug])).toEqual([]);
}, 180_000);

test("a viewer reads and runs, gets no other control, and is told who can help", async () => {
  const { workspace, dataset } = await workspaceWithDataset();
  await filesOf(workspace.editor, workspace.slug).write("notes.txt", "Read me");
  const run = await runningIn(workspace);
  const base = `/workspaces/${workspace.slug}`;
  const page = await open(workspace.viewer, `${base}/files`);
  await expectText(page, ".sidebar nav", /Web Apps\s+Tables\s+Files\s+Datasets\s+Pipelines\s+Members$/);

  const views: [path: string, shown: string, ...buttons: string[]][] = [
    [`${base}/files`, "notes.txt", "Download notes.txt"],
    [`${base}/files?path=notes.txt`, "Read me", "Copy the file's path", "Download"],
    [`${base}/datasets`, "Visits"],
    [`${base}/datasets/${dataset.id}/settings`, "a.csv", "a.csv", "Download a.csv"],
    [`${base}/pipelines`, "Monthly report"],
    [`${base}/pipelines/monthly-report/schedule`, "only when someone starts it", "Run"],
    [`${base}/pipelines/monthly-report/runs/${run.id}`, "Progress"],
    [`${base}/members`, workspace.admin.email, "Leave"],
    [`${base}/tokens`, "takes the editor role"],
    [`${base}/audit`, "For this workspace's admins"],
    [`${base}/settings`, "For this workspace's admins"],
    [`${base}/datasets/mistyped`, "This dataset is not here"],
    [`${base}/pipelines/mistyped`, "This pipeline is not here"],
    ["/admin/users", "For installation admins"],
  ];
  for (const [path, shown, ...buttons] of views) {
    await page.goto(path);
    await expectText(page, "main", shown);
    const names = await page
      .locator("main button")
      .evaluateAll((all) => all.map((each) => each.ariaLabel ?? each.textContent));
    expect(names, path).toEqual(buttons);
  }

  await page.route("/graphql", (route) =>
    /query (Datasets|CurrentCursor)/.test(route.request().postData()) ? route.abort() : route.continue(),
  );
  await follow(page, "Datasets");
  await expectText(page, "[role=alert]", "Check your connection");
  await expectAccessible(page);
  await page.unroute("/graphql");
  await button(page, "Try again").click();
  await expectText(page, "tbody", "Visits");
}, 180_000);
