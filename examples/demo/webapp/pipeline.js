import { graphql } from "./api.js";
import { attempt, element, onSubmit, row, when } from "./dom.js";

// Run statuses are lower-case.
const UNFINISHED = ["queued", "running", "terminating"];
let nextPoll;

async function showRuns(section, id) {
  const { pipeline } = await graphql(
    `query ($id: UUID!) {
      pipeline(id: $id) {
        runs(perPage: 4, orderBy: EXECUTION_DATE_DESC) { items { status config executionDate user { displayName } } }
      }
    }`,
    { id },
  );
  const runs = pipeline.runs.items;
  const rows = runs.map(({ status, config, executionDate, user }) =>
    row(
      `Totals for ${config.year}`,
      `${user?.displayName ?? "Schedule"} · ${when(executionDate)}`,
      element("span", { className: `pill ${status}` }, status),
    ),
  );
  section.querySelector("ul").replaceChildren(...rows);
  section.querySelector("#waiting").hidden = !runs.some((run) => run.status === "queued");

  clearTimeout(nextPoll);
  if (runs.some((run) => UNFINISHED.includes(run.status))) {
    nextPoll = setTimeout(() => attempt(section, () => showRuns(section, id)), 5000);
  }
}

export async function showPipeline(section) {
  const { pipelines } = await graphql(`query ($slug: String!) {
    pipelines(workspaceSlug: $slug, name: "Summarise visits") {
      items { id name description permissions { run } currentVersion { parameters { code choices default } } }
    }
  }`);
  const [pipeline] = pipelines.items;
  if (!pipeline) throw new Error('This workspace has no pipeline named "Summarise visits".');
  section.querySelector("h2").textContent = pipeline.name;
  section.querySelector("#pipeline-about").textContent = pipeline.description;

  const year = pipeline.currentVersion?.parameters.find(({ code }) => code === "year");
  if (year && pipeline.permissions.run) {
    const select = section.querySelector("select");
    select.append(...year.choices.map((choice) => new Option(choice)));
    select.value = year.default;
    onSubmit(section, async () => {
      await graphql("mutation ($input: RunPipelineInput!) { runPipeline(input: $input) { success errors message } }", {
        input: { id: pipeline.id, config: { year: Number(select.value) } },
      });
      await showRuns(section, pipeline.id);
    });
  }
  await showRuns(section, pipeline.id);
}
