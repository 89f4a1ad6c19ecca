import { expect, test } from "vitest";
import { expectAccessible, expectText, useBrowser } from "../support/browser.ts";
import { createUser, signIn } from "../support/index.ts";

const newPage = useBrowser();
const isSignedIn = async (client) => (await client.raw("{ me { user { id } } }")).data?.me.user != null;

test("changing the password explains each refusal, then ends the other sessions", async () => {
  const user = await createUser();
  const elsewhere = await signIn(user.email, user.password);
  const page = await newPage(user);
  await page.goto("/account");
  async function change(current: string, next: string, repeated = next) {
    await page.getByLabel("Current password").fill(current);
    await page.getByLabel("New password").fill(next);
    await page.getByLabel("Repeat it").fill(repeated);
    await page.getByRole("button", { name: "Change password" }).click();
  }

  await change(user.password, "a better password", "a bitter password");
  await expectText(page, "[role=alert]", "differ");
  await change(user.password, "short");
  await expectText(page, "[role=alert]", "characters");
  await change("not the password", "a better password");
  await expectText(page, "[role=alert]", /current password/i);
  await expectAccessible(page);

  await change(user.password, "a better password");
  await expectText(page, "form [role=status]", "Your password is changed");
  expect(await page.getByLabel("Current password").inputValue()).toBe("");
  await page.getByRole("button", { name: "End session" }).waitFor({ state: "detached" });
  expect(await isSignedIn(elsewhere)).toBe(false);
  expect(await isSignedIn(await signIn(user.email, "a better password"))).toBe(true);
});

test("ending a session signs out that device alone", async () => {
  const user = await createUser();
  const elsewhere = await signIn(user.email, user.password);
  const page = await newPage(user);
  await page.goto("/account");
  await page.getByRole("button", { name: "End session" }).click();
  await page.getByRole("button", { name: "End session" }).waitFor({ state: "detached" });
  await expectText(page, ".rows", "This device");
  expect([await isSignedIn(user), await isSignedIn(elsewhere)]).toEqual([true, false]);
});

test("a session that was ended elsewhere leads to sign-in at the next page", async () => {
  const user = await createUser();
  const page = await newPage(user);
  await page.goto("/");
  await expectText(page, "main", "No webapps yet");
  await user.gql("mutation { logout { success } }");
  await page.getByRole("button", { name: "Your menu" }).click();
  await page.getByRole("link", { name: "Account" }).click();
  await page.waitForURL("/login?next=%2Faccount");
  await expectText(page, "h1", "Sign in");
});
