import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startOwnStack } from "../support/index.ts";
import { directWorker } from "./baseline.ts";
import { race } from "./wrk.ts";

const PAGE = "<!doctype html><html><head><title>Report</title></head><body>".padEnd(10_000, "<p>A line of text.</p>");

const RULES = {
  _redirects: "/old /new\n/news/* /blog/:splat\n/posts/:year/:slug /blog/:slug\n/* /index.html 200",
  _headers:
    "/*\n  Content-Security-Policy: default-src 'self'\n  X-Robots-Tag: noindex\n/assets/*\n  Cache-Control: max-age=600",
};

const CONSTANT = `const page = new TextEncoder().encode(${JSON.stringify(PAGE)});
export default { fetch: () => new Response(page, { headers: { "content-type": "text/html" } }) };`;
const ASSETS = "export default { fetch: (request, env) => env.ASSETS.fetch(request) };";

export async function pages() {
  await using cleanUp = new AsyncDisposableStack();
  const directory = await mkdtemp(join(tmpdir(), "veranda-assets-"));
  cleanUp.defer(() => rm(directory, { recursive: true }));
  await writeFile(join(directory, "index.html"), PAGE);
  const stack = await startOwnStack({
    directSockets: true,
    extraWorkers: ({ edge }) => [
      directWorker("constant", CONSTANT, edge),
      {
        ...directWorker("assets", ASSETS, edge),
        assets: { directory, binding: "ASSETS", routerConfig: { has_user_worker: true } },
      },
    ],
  });
  cleanUp.defer(stack.stop);

  const workspace = await stack.createWorkspace();
  const open = await stack.publish(workspace, { "index.html": PAGE }, { isPublic: true });
  const ruled = await stack.publish(workspace, { "index.html": PAGE, ...RULES }, { isPublic: true });
  const closed = await stack.publish(workspace, { "index.html": PAGE });
  const { cookie } = await stack.openWebapp(workspace.viewer, closed);
  const edge = await stack.miniflare.unsafeGetDirectURL("veranda-edge");
  const loads = {
    constant: { url: await stack.miniflare.unsafeGetDirectURL("constant") },
    public: { url: edge, headers: { Host: new URL(open.url).host } },
    ruled: { url: edge, headers: { Host: new URL(ruled.url).host } },
    private: { url: edge, headers: { Host: new URL(closed.url).host, Cookie: cookie } },
    assets: { url: await stack.miniflare.unsafeGetDirectURL("assets") },
  };
  for (const [name, { url, headers }] of Object.entries(loads)) {
    const page = await (await stack.request(url, { headers })).text();
    const isWhole = page.endsWith(PAGE.slice(100)) && page.includes("window.OPENHEXA") === (url === edge);
    if (!isWhole) throw new Error(`The ${name} load does not get the page.`);
  }

  const ratio = await race(loads);
  return [
    { work: "Public 10 KB page ÷ constant Worker", atLeast: 0.7, ...ratio("public", "constant") },
    { work: "Public 10 KB page ÷ static assets binding", atLeast: 4, ...ratio("public", "assets") },
    { work: "Public 10 KB page with routing rules ÷ constant Worker", atLeast: 0.7, ...ratio("ruled", "constant") },
    { work: "Private 10 KB page ÷ constant Worker", atLeast: 0.6, ...ratio("private", "constant") },
  ];
}
