import { zipSync } from "fflate";
import pg from "pg";
import { AGENT_PATHS } from "../../src/contracts/agent.ts";
import { LIMITS } from "../../src/contracts/limits.ts";
import { openPool } from "../../src/sdk/migrations/index.ts";
import { tokenOf } from "../app-platform/proxy-support.ts";
import { approvedSigner } from "../app-platform/support.ts";
import { assetOf } from "../app-platform/ui-support.ts";
import { filesOf, mutate } from "../files/support.ts";
import { connect } from "../mcp/client.ts";
import { createNode, standIn } from "../nodes/stand-in.ts";
import { create, FILES, runningIn } from "../pipelines/support.ts";
import * as stack from "../support/index.ts";
import { sha256, update, upload } from "../webapps/operations.ts";
import { boundary, cutOff, raise, shares, succeed, textOfBytes, times } from "./boundary.ts";

// The limits whose guards are in SQL, or cannot be reached but through a request.

const workspace = await stack.createWorkspace();
const { editor, slug: workspaceSlug } = workspace;
const files = filesOf(editor, workspaceSlug);

boundary("textFileBytes: written", /at most 1 MiB/, async (bytes) =>
  succeed(await files.write(`${bytes}`, textOfBytes(bytes))),
);
boundary("textFileBytes: read", /at most 1 MiB/, async (bytes) => {
  await files.upload(`${bytes}.txt`, textOfBytes(bytes));
  const { success, message } = await files.read(`${bytes}.txt`);
  raise(!success && message);
});
cutOff("textFileBytes: of a webapp", async (bytes) => {
  const { slug } = await stack.publish(workspace, { "index.html": textOfBytes(bytes) });
  const { webapp } = await editor.gql(
    `{ webapp(workspaceSlug: "${workspaceSlug}", slug: "${slug}") { files { content } } }`,
  );
  return webapp.files[0].content !== null;
});

boundary("archiveEntries", /over 50000/, async (count) => {
  const paths = times(count, (n) => (n ? `.git/${n}` : "index.html"));
  const zip = zipSync(Object.fromEntries(paths.map((path) => [path, new Uint8Array()])), { level: 0 });
  await upload(editor, workspaceSlug, zip);
  succeed(await mutate(editor, "deployWebapp", { workspaceSlug, name: "Zipped", archive: sha256(zip) }));
});

cutOff("earlierVersions", async (count) => {
  const asset = "main-4f9a8b7c.js";
  const { id, url } = await stack.publish(workspace, { "index.html": "", [asset]: "" }, { isPublic: true });
  for (let version = 0; version < count; version++) {
    succeed(
      await update(editor, {
        id,
        files: [{ path: "index.html", content: `${version}` }],
        filesToDelete: version ? [] : [asset],
      }),
    );
  }
  return (await stack.request(url + asset, { method: "HEAD" })).ok;
});

async function isReadWhole(site: Record<string, string>) {
  const { use } = await connect(await tokenOf(editor, workspace));
  const { slug } = await stack.publish(workspace, site);
  const { files } = await use("get_static_webapp", { workspace_slug: workspaceSlug, webapp_slug: slug });
  return files.every(({ content }) => content !== null);
}

cutOff("toolFiles", (count) =>
  isReadWhole(Object.fromEntries(times(count, (n) => [n ? `${n}.txt` : "index.html", "a"]))),
);
cutOff("toolTextBytes", (bytes) => isReadWhole({ "index.html": "a", "b.txt": textOfBytes(bytes - 1) }));

boundary("pageRows: of apps", /10000 rows/, async (first) =>
  (await stack.admin()).gql(`{ apps(first: ${first}) { __typename } }`),
);

const withTimeout = async (timeout: number) =>
  succeed(await create(editor, { workspaceSlug, version: { files: FILES, timeout } }));
boundary("pipelineTimeoutSeconds", /1 to 43200/, withTimeout);
boundary(["the least timeout", 1], /1 to 43200/, withTimeout, -1);

const say = async (run, message: string) =>
  succeed(await mutate(run, "logPipelineMessage", { message, priority: "INFO" }));

boundary("runMessageLength", /at most 10000 characters/, async (length) =>
  say(await runningIn(workspace), "é".repeat(length)),
);
boundary("runMessageBytes", /1 MiB together/, async (bytes) => {
  const run = await runningIn(workspace);
  const insert = "insert into pipeline_run_messages (run_id, priority, message) values ($1, 'INFO', $2)";
  await stack.sql(insert, [run.id, textOfBytes(bytes - 2)]);
  await say(run, "é");
});
boundary("runOutputUriLength", /at most 2000 characters/, async (length) =>
  succeed(await mutate(await runningIn(workspace), "addPipelineOutput", { type: "link", uri: "é".repeat(length) })),
);

boundary("mailboxMessageBytes", /at most 125 KiB/, async (bytes) => {
  const node = await createNode(stack);
  try {
    await standIn(stack, node).call("POST", AGENT_PATHS.mailbox, { body: textOfBytes(bytes), content_type: "text" });
  } finally {
    await stack.sql("delete from nodes where id = $1", [node.id]);
  }
});

/** Uploads one byte for an app that has blobs of these sizes. */
async function storeBeside(sizes: number[]) {
  const app = await approvedSigner();
  const insert =
    "insert into app_blobs (app_name, sha256, size, state) select $1, n, size, 'stored' from unnest($2::int[]) with ordinality as given(size, n)";
  await stack.sql(insert, [app.name, sizes]);
  try {
    await app.marketplace.uploadAsset(assetOf(app, "a.js", "a"));
  } finally {
    await stack.sql("delete from app_blobs where app_name = $1", [app.name]);
  }
}

boundary("appStoredBytes", /at most 2 GiB/, (bytes) => storeBeside(shares(bytes - 1, LIMITS.appAssetBytes)));
boundary("appStoredAssets", /50000 assets/, (count) => storeBeside(Array(count - 1).fill(1)));

boundary("appConnections", /too many connections/, async (count) => {
  const { variables } = await (await approvedSigner()).marketplace.getDatabase({});
  const clients = times(count, () => new pg.Client(openPool(variables).options));
  try {
    for (const client of clients) await client.connect();
  } finally {
    await Promise.all(clients.map((client) => client.end()));
  }
});
