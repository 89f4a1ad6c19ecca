import { randomUUID } from "node:crypto";
import { beforeAll, expect, test } from "vitest";
import { expectAccessible, expectText, useBrowser } from "../support/browser.ts";
import { createUser, createWorkspace, publish, signIn } from "../support/index.ts";

const newPage = useBrowser();
const PASSWORD = "a long new password";
let workspace;

beforeAll(async () => {
  workspace = await createWorkspace();
  await workspace.admin.gql("mutation ($input: UpdateWorkspaceInput!) { updateWorkspace(input: $input) { success } }", {
    input: { slug: workspace.slug, name: "<i>Field</i> team" },
  });
  await publish(workspace, { "index.html": "hello" }, { name: "Team board" });
});

async function invite(userEmail = `${randomUUID()}@example.org`) {
  const { inviteWorkspaceMember } = await workspace.admin.gql(
    "mutation ($input: InviteWorkspaceMemberInput!) { inviteWorkspaceMember(input: $input) { invitationUrl } }",
    { input: { workspaceSlug: workspace.slug, userEmail, role: "EDITOR" } },
  );
  return { link: inviteWorkspaceMember.invitationUrl, email: userEmail };
}

async function expectJoined(page) {
  await page.waitForURL("/");
  await expectText(page, "main", "Team board");
}

test("a newcomer with one name registers, and the link then stops working", async () => {
  const { link, email } = await invite();
  const page = await newPage();
  await page.goto(link);
  await expectText(page, "main", /Join <i>Field<\/i> team\s+Test User invites you as an editor/);
  expect(await page.getByLabel("Email").inputValue()).toBe(email);
  await page.getByLabel("First name").fill("Newcomer");
  await page.getByLabel("Password").fill(PASSWORD);
  await page.getByLabel("Repeat it").fill("something else");
  await page.getByRole("button", { name: "Create account and join" }).click();
  await expectText(page, "[role=alert]", /password/i);
  await expectAccessible(page);

  await page.getByLabel("Repeat it").fill(PASSWORD);
  await page.getByRole("button", { name: "Create account and join" }).click();
  await expectJoined(page);
  const { me } = await (await signIn(email, PASSWORD)).gql("{ me { user { displayName } } }");
  expect(me.user.displayName).toBe("Newcomer");

  await page.goto(link);
  await expectText(page, "h1", "This link no longer works");
  await expectAccessible(page);
});

test("someone signed in joins with one click", async () => {
  const user = await createUser();
  const page = await newPage(user);
  await page.goto((await invite(user.email)).link);
  await page.getByRole("button", { name: "Join the workspace" }).click();
  await expectJoined(page);
});

test("the wrong account is named, and the right one signs in and joins", async () => {
  const [invited, other] = [await createUser(), await createUser()];
  const page = await newPage(other);
  await page.goto((await invite(invited.email)).link);
  await expectText(page, "main", `is for ${invited.email}, but you are signed in as ${other.email}`);
  await expectAccessible(page);
  await page.getByRole("button", { name: "Sign out and continue" }).click();
  await page.getByLabel("Password").fill(invited.password);
  await page.getByRole("button", { name: "Sign in and join" }).click();
  await expectJoined(page);
});

test("declining ends the invitation", async () => {
  const page = await newPage();
  await page.goto((await invite()).link);
  await page.getByRole("button", { name: "Decline" }).click();
  await expectText(page, "h1", "Invitation declined");
  await page.reload();
  await expectText(page, "h1", "This link no longer works");
});

test("a good link pasted over one that was cut short is read afresh", async () => {
  const page = await newPage();
  await page.goto("/invitation");
  await expectText(page, "h1", "This link no longer works");
  await page.goto((await invite()).link);
  await expectText(page, "h1", "Join");
});
