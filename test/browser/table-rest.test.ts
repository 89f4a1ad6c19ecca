import { expect, test } from "vitest";
import { useBrowser } from "../support/browser.ts";
import { consoleUrl, publish } from "../support/index.ts";
import { grant, pluck, workspaceWithTables } from "../tables/support.ts";

const newPage = useBrowser();
const PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>';

async function widthOf(src: string): Promise<number> {
  const image = Object.assign(new Image(), { src });
  await image.decode().catch(() => undefined);
  return image.naturalWidth;
}

test("a page saves and shows a row with its file by plain fetch, and a sibling's page can do neither", async () => {
  const { workspace, editor } = await workspaceWithTables({
    visits: { fields: { site: { type: "text" }, photo: { type: "file" } } },
  });
  const webapp = await publish(workspace, { "index.html": "" }, { scopes: ["TABLES_READ", "TABLES_WRITE"] });
  const sibling = await publish(workspace, { "index.html": "" });
  await grant(workspace.editor, webapp, ["visits"]);
  const page = await newPage(workspace.editor);
  await page.goto(webapp.url);

  const { items, text } = await page.evaluate(async (picture) => {
    const file = new File([picture], "well.svg", { type: "image/svg+xml" });
    const query = new URLSearchParams({ field: "photo", name: file.name });
    const { id } = await (await fetch(`/api/data/visits/_files?${query}`, { method: "POST", body: file })).json();
    await fetch("/api/data/visits", { method: "POST", body: new URLSearchParams({ site: "Kisumu", photo: id }) });
    const { items } = await (await fetch("/api/data/visits?site=Kisumu")).json();
    return { items, text: await (await fetch(`/api/data/visits/${items[0].id}/files/photo`)).text() };
  }, PICTURE);
  expect(text).toBe(PICTURE);
  const photo = `/api/data/visits/${items[0].id}/files/photo`;
  expect(await page.evaluate(widthOf, photo)).toBe(7);

  await page.goto(sibling.url);
  for (const origin of [new URL(webapp.url).origin, consoleUrl()]) {
    const named = `?workspace=${workspace.slug}`;
    expect(await page.evaluate(widthOf, origin + photo + named)).toBe(0);
    const outcomes = await page.evaluate(async (url) => {
      const write = { method: "POST", mode: "no-cors", body: new URLSearchParams({ site: "Forged" }) };
      const tries = [{}, write].map((init) => fetch(url, { ...init, credentials: "include" }));
      return (await Promise.allSettled(tries)).map(({ status }) => status);
    }, `${origin}/api/data/visits${named}`);
    expect(outcomes).toEqual(["rejected", "rejected"]);
  }
  expect(pluck(await editor.list("visits"), "site")).toEqual(["Kisumu"]);
});
