import { test } from "vitest";
import { expectText, useBrowser } from "../support/browser.ts";
import { createWorkspace, publish } from "../support/index.ts";

const newPage = useBrowser();

test.each(["fetch(event.request)", 'fetch(event.request, { cache: "no-store" })'])(
  "a viewer signs in again through a service worker that calls %s",
  async (call) => {
    const ws = await createWorkspace();
    const webapp = await publish(ws, {
      "index.html": '<h1>Field app</h1><script>navigator.serviceWorker.register("/worker.js")</script>',
      "worker.js": `onfetch = (event) => event.respondWith(${call});`,
    });
    const page = await newPage(ws.viewer);
    await page.goto(webapp.url);
    await page.evaluate(() => navigator.serviceWorker.ready.then(() => true));

    await page.context().clearCookies({ domain: new URL(webapp.url).hostname });
    await page.goto(webapp.url);
    await expectText(page, "h1", "Field app");
  },
);
