import { subscribe, upload } from "/_veranda/client.js";
import { ask, byId, element, showProblem, slug } from "./helpers.js";

const FOLDER = "inbox/";
const MOST_SHOWN = 500;

let latestLoad = 0;

function formatSize(bytes) {
  const power = Math.min(3, Math.floor(Math.log10(bytes || 1) / 3));
  return `${Number((bytes / 1000 ** power).toFixed(1))} ${["B", "kB", "MB", "GB"][power]}`;
}

async function download(objectKey) {
  const { downloadUrl } = await ask(
    "mutation ($input: PrepareObjectDownloadInput!) { prepareObjectDownload(input: $input) { success message downloadUrl } }",
    { input: { workspaceSlug: slug, objectKey } },
  );
  location.assign(downloadUrl);
}

function fileRow({ key, name, size, updatedAt }) {
  const when = new Date(updatedAt).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  return element(
    "li",
    {},
    element("div", {}, element("p", {}, name), element("p", { className: "muted" }, `${formatSize(size)} · ${when}`)),
    element("button", { ariaLabel: `Download ${name}`, onclick: () => download(key).catch(showProblem) }, "Download"),
  );
}

async function showFiles() {
  const thisLoad = ++latestLoad;
  const { permissions, bucket } = await ask(
    `query ($slug: String!, $prefix: String, $perPage: Int) {
      workspace(slug: $slug) {
        permissions { createObject }
        bucket { objects(prefix: $prefix, perPage: $perPage) { hasNextPage items { key name type size updatedAt } } }
      }
    }`,
    { slug, prefix: FOLDER, perPage: MOST_SHOWN },
  );
  if (thisLoad !== latestLoad) return;
  const { items, hasNextPage } = bucket.objects;
  const files = items.filter(({ type }) => type === "FILE").sort((a, b) => b.updatedAt.localeCompare(a.updatedAt));
  byId("zone").hidden = !permissions.createObject;
  byId("read-only").hidden = permissions.createObject;
  byId("note").textContent = hasNextPage ? `These are the first ${MOST_SHOWN} by name.` : "Nothing has arrived yet.";
  byId("note").hidden = files.length > 0 && !hasNextPage;
  byId("files").replaceChildren(...files.map(fileRow));
}

/** An upload replaces any file of its name, so a second "report.pdf" becomes "report (2).pdf". */
async function freePath(name) {
  const lookUp = "query ($slug: String!, $path: String!) { getFileByPath(workspaceSlug: $slug, path: $path) { key } }";
  for (let copy = 1; ; copy++) {
    const path = FOLDER + (copy === 1 ? name : name.replace(/(\.[^.]*)?$/, ` (${copy})$1`));
    if (!(await ask(lookUp, { slug, path }))) return path;
  }
}

async function send(file) {
  const bar = element("progress", { value: 0, ariaLabel: `Uploading ${file.name}` });
  const row = element("li", {}, element("p", {}, file.name), bar);
  byId("uploads").append(row);
  try {
    await upload(await freePath(file.name), file, {
      onProgress({ loaded, total }) {
        bar.value = loaded / (total || 1);
      },
    });
    row.remove();
  } catch (error) {
    bar.replaceWith(element("p", { role: "alert" }, error.message));
  }
}

async function start() {
  // The cursor is taken first, so that no change between loading and subscribing is missed.
  const after = await ask("{ currentCursor }");
  await showFiles();
  subscribe(
    "subscription ($prefix: String, $after: String) { fileChanged(prefix: $prefix, after: $after) { key } }",
    { prefix: FOLDER, after },
    { next: () => showFiles().catch(showProblem), error: showProblem },
  );
}

byId("workspace").textContent = slug;
byId("folder").textContent = FOLDER;
byId("picker").addEventListener("change", async ({ target }) => {
  const files = [...target.files];
  target.value = "";
  for (const file of files) await send(file);
});
for (const type of ["dragenter", "dragleave", "drop"]) {
  byId("picker").addEventListener(type, () => byId("zone").classList.toggle("over", type === "dragenter"));
}
start().catch(showProblem);
