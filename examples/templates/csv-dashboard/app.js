import { subscribe } from "/_veranda/client.js";
import { parseCsv } from "./csv.js";
import { ask, byId, showProblem, slug } from "./helpers.js";
import { showChart, showFigures, showTable } from "./view.js";

const CSV = /\.[ct]sv$/i;
const MOST_FOLDERS = 30;
/** The API returns up to 1 MiB of text, so a larger file is read in part. */
const LINES_OF_A_LARGE_FILE = 2000;

let columns = [];
let latestLoad = 0;

/** Fills a menu with [label, value] pairs, and keeps what was chosen if it is still there. */
function offer(id, options) {
  const chosen = byId(id).selectedOptions[0]?.text;
  byId(id).replaceChildren(...options.map(([label, value]) => new Option(label, value, false, label === chosen)));
}

async function findCsvFiles() {
  const folders = [""];
  const keys = [];
  for (let index = 0; index < Math.min(folders.length, MOST_FOLDERS); index++) {
    const { bucket } = await ask(
      `query ($slug: String!, $prefix: String) {
        workspace(slug: $slug) { bucket { objects(prefix: $prefix, perPage: 1000) { items { key type } } } }
      }`,
      { slug, prefix: folders[index] },
    );
    for (const { key, type } of bucket.objects.items) {
      if (type === "DIRECTORY") folders.push(key);
      else if (CSV.test(key)) keys.push(key);
    }
  }
  return keys;
}

async function read(path, endLine) {
  if (!path) {
    const note = "These figures are made up. Add a CSV file to the workspace, and it shows here.";
    return { content: await (await fetch("sample.csv")).text(), note };
  }
  try {
    const { content, message } = await ask(
      `query ($slug: String!, $path: String!, $endLine: Int) {
        readFileContent(workspaceSlug: $slug, filePath: $path, endLine: $endLine) { success errors message content }
      }`,
      { slug, path, endLine },
    );
    return { content, note: endLine ? `The file is large: these figures cover its first ${endLine} lines.` : message };
  } catch (error) {
    if (error.code !== "FILE_TOO_LARGE" || endLine) throw error;
    return read(path, LINES_OF_A_LARGE_FILE);
  }
}

function draw() {
  const rowCount = columns[0]?.cells.length ?? 0;
  const measure = columns[byId("measure").value];
  showFigures(rowCount, measure);
  showChart(columns[byId("group").value], measure);
  showTable(columns, rowCount);
}

async function load() {
  const thisLoad = ++latestLoad;
  const { content = "", note, error } = await read(byId("file").value).catch((error) => ({ error }));
  if (thisLoad !== latestLoad) return;
  byId("problem").textContent = error?.message ?? "";
  byId("note").textContent = note ?? "";
  columns = parseCsv(content);
  const named = (isNumeric) =>
    columns.flatMap(({ name, numbers }, index) => (Boolean(numbers) === isNumeric ? [[name, index]] : []));
  offer("group", [...named(false), ...named(true)]);
  offer("measure", [...named(true), ["Rows (count)", ""]]);
  draw();
}

async function refresh() {
  const keys = await findCsvFiles();
  offer("file", keys.length > 0 ? keys.map((key) => [key, key]) : [["Sample data", ""]]);
  await load();
}

async function start() {
  // The cursor is taken first, so that no change between loading and subscribing is missed.
  const after = await ask("{ currentCursor }");
  await refresh();
  let timer;
  subscribe(
    "subscription ($after: String) { fileChanged(after: $after) { key } }",
    { after },
    {
      next({ fileChanged: { key } }) {
        if (!CSV.test(key) && !key.endsWith("/")) return;
        clearTimeout(timer);
        timer = setTimeout(() => refresh().catch(showProblem), 200);
      },
      error: showProblem,
    },
  );
}

byId("workspace").textContent = slug;
byId("file").addEventListener("change", load);
byId("group").addEventListener("change", draw);
byId("measure").addEventListener("change", draw);
start().catch(showProblem);
