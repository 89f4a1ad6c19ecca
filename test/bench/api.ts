import { startOwnStack } from "../support/index.ts";
import { isBackground } from "../support/test-stack.ts";
import { bundle, directWorker } from "./baseline.ts";
import { race } from "./wrk.ts";

/** What the second example of OpenHEXA's documentation asks for. */
const LIST = `query($slug: String!) {
  pipelines(workspaceSlug: $slug, page: 1, perPage: 50) { items { id code name description schedule } }
}`;
const WITH_RUNS = `query($slug: String!) {
  pipelines(workspaceSlug: $slug, perPage: 1000) {
    totalItems
    items { name currentVersion { versionNumber } runs(perPage: 1) { items { status } } }
  }
}`;

async function addPipelines({ slug, editor }, from: number, to: number) {
  const ask = async (name: string, type: string, input: object, fields = "") => {
    const { [name]: result } = await editor.gql(
      `mutation ($input: ${type}!) { ${name}(input: $input) { success message ${fields} } }`,
      { input },
    );
    if (!result.success) throw new Error(result.message);
    return result;
  };
  for (let number = from; number < to; number++) {
    const input = { workspaceSlug: slug, name: `Pipeline ${number}`, description: "Loads a month of visits." };
    const { pipeline } = await ask("createPipeline", "CreatePipelineInput", input, "pipeline { id code }");
    const files = [{ path: "pipeline.py", content: "print('done')" }];
    await ask("uploadPipeline", "UploadPipelineInput", { workspaceSlug: slug, pipelineCode: pipeline.code, files });
    await ask("runPipeline", "RunPipelineInput", { id: pipeline.id, config: {} });
  }
}

export async function api() {
  await using cleanUp = new AsyncDisposableStack();
  let seen: object[][] | undefined;
  const stack = await startOwnStack({
    VERANDA_WEBAPP_REQUESTS_PER_MINUTE: 10_000_000,
    directSockets: true,
    onRoundTrip: (statements, application) => isBackground(statements, application) || seen?.push(statements),
    extraWorkers: ({ api }) => [
      { ...directWorker("bare", bundle("bare-route.worker.ts"), api), bindings: api.bindings },
    ],
  });
  cleanUp.defer(stack.stop);
  const workspace = await stack.createWorkspace();
  const webapp = await stack.publish(workspace, { "index.html": "" }, { scopes: ["PIPELINES_READ"] });
  const page = await stack.openWebapp(workspace.viewer, webapp);
  const variables = { slug: workspace.slug };

  async function observe(query: string, count: number) {
    seen = [];
    const { items } = (await page.gql(query, variables)).pipelines;
    if (items.length !== count) throw new Error(`Expected ${count} pipelines, and got ${items.length}.`);
    const roundTrips = seen;
    seen = undefined;
    return { items, roundTrips };
  }

  async function proxyRatio(count: number) {
    const statements = (await observe(LIST, count)).roundTrips.flat();
    if (statements.length !== 2) throw new Error(`The proxy made ${statements.length} statements, not two.`);
    const bare = await stack.miniflare.unsafeGetDirectURL("bare");
    await stack.request(new URL("/statements", bare), { method: "PUT", body: JSON.stringify(statements) });
    const { host, origin } = new URL(webapp.url);
    const load = (base: URL) => ({
      url: new URL("/graphql/", base),
      headers: { Host: host, Origin: origin, Cookie: page.cookie, "Content-Type": "application/json" },
      body: JSON.stringify({ query: LIST, variables }),
    });
    const ratio = await race({
      bare: load(bare),
      proxy: load(await stack.miniflare.unsafeGetDirectURL("veranda-edge")),
    });
    return {
      work: `Listing ${count} pipelines through the proxy ÷ bare Hono route`,
      atLeast: 0.6,
      ...ratio("proxy", "bare"),
    };
  }

  async function roundTripsFor(count: number) {
    const { items, roundTrips } = await observe(WITH_RUNS, count);
    if (!items.every((item) => item.currentVersion && item.runs.items.length === 1))
      throw new Error("A run is missing.");
    return {
      work: `Round trips for ${count} pipelines, with version and last run`,
      atMost: 4,
      value: roundTrips.length,
    };
  }

  const results = [];
  let made = 0;
  for (const [count, measure] of [
    [5, proxyRatio],
    [50, proxyRatio],
    [100, roundTripsFor],
    [1000, roundTripsFor],
  ] as const) {
    await addPipelines(workspace, made, count);
    made = count;
    results.push(await measure(count));
  }
  return results;
}
