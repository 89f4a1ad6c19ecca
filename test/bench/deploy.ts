import { execFile } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { PROJECT_ROOT } from "../../src/cli/project.ts";
import { startOwnStack } from "../support/index.ts";
import { median, race } from "./wrk.ts";

type Stack = Awaited<ReturnType<typeof startOwnStack>>;

const CHANGES = 5;
const pathOf = (index: number) => (index === 0 ? "index.html" : `pages/${Math.floor(index / 100)}/${index}.html`);

function writePage(folder: string, index: number, edition = 0) {
  const file = join(folder, pathOf(index));
  const start = `<!doctype html><html><head><title>Page ${index}, edition ${edition}</title></head><body>`;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, start.padEnd(2000, "<p>A line of text.</p>"));
}

/** A site of distinct files, and the real command to deploy it to a workspace of its own. */
async function newSite(stack: Stack, folder: string, size: number) {
  for (let index = 0; index < size; index++) writePage(folder, index);
  const { id, slug, editor } = await stack.createWorkspace();
  const { generateWorkspaceToken } = await editor.gql(
    "mutation ($slug: String!) { generateWorkspaceToken(input: { slug: $slug }) { token } }",
    { slug },
  );
  const env = {
    ...process.env,
    VERANDA_URL: stack.consoleUrl(),
    VERANDA_TOKEN: generateWorkspaceToken.token,
    VERANDA_CONFIG_DIR: `${folder}-config`,
  };
  const args = [join(PROJECT_ROOT, "src/cli/launcher/veranda.js"), "deploy", folder, "--name", "Site", "--public"];

  async function deploy() {
    const [{ start }] = await stack.sql("select now()::text as start");
    const began = performance.now();
    const { stdout } = await promisify(execFile)(process.execPath, args, { env, cwd: folder });
    const seconds = (performance.now() - began) / 1000;
    // Every write of a blob, even of one that is there already, restarts its idle time.
    const [{ uploaded }] = await stack.sql(
      `select count(*)::int as uploaded from blobs where workspace_id = $1 and idle_since > $2
       and sha256 not in (select unnest(shards) from webapp_versions)`,
      [id, start],
    );
    return { seconds, uploaded, host: new URL(stdout.trim().split("\n").at(-1)).host };
  }

  const first = await deploy();
  if (first.uploaded !== size) throw new Error(`A first deploy of ${size} files uploaded ${first.uploaded}.`);
  return { ...first, folder, deploy };
}

const ratioOf = (ours: number, baseline: number) => ({
  value: ours / baseline,
  detail: `${ours.toFixed(2)} / ${baseline.toFixed(2)} s`,
});

export async function deploy() {
  await using cleanUp = new AsyncDisposableStack();
  const root = await mkdtemp(join(tmpdir(), "veranda-sites-"));
  cleanUp.defer(() => rm(root, { recursive: true }));
  const stack = await startOwnStack({ directSockets: true });
  cleanUp.defer(stack.stop);

  // A cold server would slow the deploy that both ratios are measured against.
  await newSite(stack, join(root, "warm-up"), 500);
  const small = await newSite(stack, join(root, "small"), 5000);
  const changes = [];
  while (changes.length < CHANGES) {
    writePage(small.folder, 1, changes.length + 1);
    changes.push(await small.deploy());
  }
  const large = await newSite(stack, join(root, "large"), 50_000);

  const url = new URL(pathOf(4321).replace(/\.html$/, ""), await stack.miniflare.unsafeGetDirectURL("veranda-edge"));
  const loads = { small: { url, headers: { Host: small.host } }, large: { url, headers: { Host: large.host } } };
  for (const [name, { headers }] of Object.entries(loads)) {
    const page = await (await stack.request(url, { headers })).text();
    if (!page.includes("Page 4321,")) throw new Error(`The ${name} site does not serve its page.`);
  }
  const ratio = await race(loads);

  const uploaded = Math.max(...changes.map((change) => change.uploaded));
  const seconds = median(changes.map((change) => change.seconds));
  return [
    { work: "Files uploaded after changing one of 5,000", atMost: 1, value: uploaded },
    { work: "That deploy's time ÷ the first's", atMost: 0.1, ...ratioOf(seconds, small.seconds) },
    { work: "First deploy of 50,000 files ÷ of 5,000", atMost: 12, ...ratioOf(large.seconds, small.seconds) },
    { work: "Time of a warm request at 50,000 files ÷ at 5,000", atMost: 1.1, ...ratio("small", "large") },
  ];
}
