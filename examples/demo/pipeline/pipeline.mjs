// Totals one year of the synthetic clinic figures by district, and saves the result as a dataset version.
// Veranda sets the HEXA_* variables for a run. To try it by hand:
//
//   HEXA_SERVER_URL=http://localhost:8787 HEXA_TOKEN=<workspace token> HEXA_WORKSPACE=demo \
//     HEXA_CONFIG='{"year":2025}' node pipeline.mjs

const SOURCE = "synthetic-clinic-visits.csv";
const DATASET = "Visits by district";

function setting(name) {
  if (!process.env[name]) throw new Error(`Set ${name}: the top of pipeline.mjs shows how.`);
  return process.env[name];
}

async function graphql(query, variables) {
  const response = await fetch(new URL("/graphql/", setting("HEXA_SERVER_URL")), {
    method: "POST",
    headers: { "Content-Type": "application/json", Authorization: `Bearer ${setting("HEXA_TOKEN")}` },
    body: JSON.stringify({ query, variables }),
  });
  const { data, errors } = await response.json();
  if (errors) throw new Error(errors.map((error) => error.message).join(" "));
  const [[field, result]] = Object.entries(data);
  if (result === null) throw new Error(`${field} was not found: check HEXA_WORKSPACE and HEXA_TOKEN.`);
  if (result.success === false) throw new Error(`${field} failed: ${result.message ?? result.errors.join(", ")}`);
  return result;
}

/** Only a run has somewhere to report to. */
async function report(field, type, input) {
  if (!process.env.HEXA_RUN_ID) return;
  await graphql(`mutation ($input: ${type}!) { ${field}(input: $input) { success errors } }`, { input });
}

async function say(message, priority = "INFO") {
  console.log(message);
  await report("logPipelineMessage", "LogPipelineMessageInput", { message, priority });
}

const progress = (percent) => report("updatePipelineProgress", "UpdatePipelineProgressInput", { percent });

async function readRows(slug) {
  const { content } = await graphql(
    `query ($slug: String!, $path: String!) {
      readFileContent(workspaceSlug: $slug, filePath: $path) { success errors message content }
    }`,
    { slug, path: SOURCE },
  );
  // The file has no quoted fields. Use a CSV parser for one that may.
  const [header, ...lines] = content
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return lines.map((cells) => Object.fromEntries(header.map((name, column) => [name, cells[column]])));
}

function summarise(rows, year) {
  const measures = ["visits", "vaccinations", "referrals"];
  const ofYear = rows.filter((row) => row.month.startsWith(`${year}-`));
  if (ofYear.length === 0) throw new Error(`${SOURCE} has no rows for ${year}: choose another year.`);
  const lines = [...new Set(ofYear.map((row) => row.district))].map((district) => {
    const own = ofYear.filter((row) => row.district === district);
    return [district, ...measures.map((measure) => own.reduce((sum, row) => sum + Number(row[measure]), 0))];
  });
  return `${[["district", ...measures], ...lines].join("\n")}\n`;
}

async function findOrCreateDataset(slug) {
  const { datasets } = await graphql(
    `query ($slug: String!, $name: String!) {
      workspace(slug: $slug) { datasets(query: $name, perPage: 100) { items { dataset { id name workspace { slug } } } } }
    }`,
    { slug, name: DATASET },
  );
  const found = datasets.items.find(({ dataset }) => dataset.name === DATASET && dataset.workspace.slug === slug);
  if (found) return found.dataset.id;
  const { dataset } = await graphql(
    "mutation ($input: CreateDatasetInput!) { createDataset(input: $input) { success errors message dataset { id } } }",
    { input: { workspaceSlug: slug, name: DATASET, description: "Yearly totals of the synthetic clinic figures." } },
  );
  return dataset.id;
}

async function saveVersion(slug, name, uri, content) {
  await graphql(
    "mutation ($input: CreateDatasetVersionInput!) { createDatasetVersion(input: $input) { success errors message } }",
    { input: { datasetId: await findOrCreateDataset(slug), name, files: [{ uri, contentType: "text/csv", content }] } },
  );
}

async function saveOutput(workspaceSlug, filePath, content) {
  await graphql(
    "mutation ($input: WriteFileContentInput!) { writeFileContent(input: $input) { success errors message } }",
    { input: { workspaceSlug, filePath, content, overwrite: true } },
  );
  await report("addPipelineOutput", "AddPipelineOutputInput", { type: "file", uri: filePath });
}

async function main() {
  const slug = setting("HEXA_WORKSPACE");
  const { year = 2025 } = JSON.parse(process.env.HEXA_CONFIG ?? "{}");
  const rows = await readRows(slug);
  await say(`Read ${rows.length} rows of ${SOURCE}.`);
  await progress(30);

  const content = summarise(rows, year);
  await saveOutput(slug, `summaries/districts-${year}.csv`, content);
  await say(`Totalled ${year} by district.`);
  await progress(70);

  const name = `${year}, run at ${new Date().toISOString()}`;
  await saveVersion(slug, name, `districts-${year}.csv`, content);
  await say(`Saved version "${name}" of "${DATASET}".`);
  await progress(100);
}

main().catch(async (error) => {
  process.exitCode = 1;
  await say(error.message, "ERROR").catch(() => {});
});
