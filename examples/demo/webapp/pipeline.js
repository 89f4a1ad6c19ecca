import { graphql } from "./api.js";
import { element, onSubmit, row, when } from "./dom.js";
import { keepFresh } from "./live.js";

function runRow({ status, progress, waitingReason, config, executionDate, user, messages }) {
  const news = status === "success" ? null : (waitingReason ?? messages.at(-1)?.message);
  return row(
    `Totals for ${config.year}`,
    [user?.displayName ?? "Schedule", when(executionDate), news].filter(Boolean).join(" · "),
    element("span", { className: `pill ${status}` }, status === "running" ? `running, ${progress}%` : status),
  );
}

async function showRuns(section, id) {
  const { pipeline } = await graphql(
    `query ($id: UUID!) {
      pipeline(id: $id) {
        runs(perPage: 4, orderBy: EXECUTION_DATE_DESC) {
          items { status progress waitingReason config executionDate user { displayName } messages { message } }
        }
      }
    }`,
    { id },
  );
  section.querySelector("ul").replaceChildren(...pipeline.runs.items.map(runRow));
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
    });
  }
  const changes = "subscription ($after: String) { pipelineRunUpdated(after: $after) { runId } }";
  await keepFresh(section, changes, () => showRuns(section, pipeline.id));
}
