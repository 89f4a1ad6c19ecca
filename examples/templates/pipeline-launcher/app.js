import { subscribe } from "/_veranda/client.js";
import { fieldsFor } from "./fields.js";
import { ask, byId, element, showProblem, slug } from "./helpers.js";

let pipelines = [];
let fields;
let isLoading = false;
let isStale = false;

const chosen = () => pipelines[byId("pipeline").selectedIndex];

function stop(runId) {
  ask("mutation ($runId: UUID!) { stopPipeline(input: { runId: $runId }) { success message } }", { runId }).catch(
    showProblem,
  );
}

function runRow({ id, status, progress, executionDate, waitingReason, user, messages }, mayStop) {
  const when = new Date(executionDate).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  const news = waitingReason ?? messages.at(-1)?.message;
  const badge = element(
    "span",
    { className: `status ${status}` },
    status === "running" ? `running, ${progress}%` : status,
  );
  return element(
    "li",
    {},
    element(
      "div",
      {},
      element("p", {}, badge, `${when} · ${user?.displayName ?? "Schedule"}`),
      news && element("p", { className: "muted" }, news),
    ),
    mayStop && ["queued", "running"].includes(status) && element("button", { onclick: () => stop(id) }, "Stop"),
    status === "running" && element("progress", { max: 100, value: progress, ariaLabel: "Progress" }),
  );
}

/** One request at a time, however fast the changes come. */
async function showRuns() {
  isStale = true;
  if (isLoading) return;
  isLoading = true;
  try {
    while (isStale) {
      isStale = false;
      const { runs, permissions } = await ask(
        `query ($id: UUID!) {
          pipeline(id: $id) {
            permissions { stopPipeline }
            runs(perPage: 6) {
              items { id status progress executionDate waitingReason user { displayName } messages { message } }
            }
          }
        }`,
        { id: chosen().id },
      );
      byId("no-runs").hidden = runs.items.length > 0;
      byId("runs").replaceChildren(...runs.items.map((run) => runRow(run, permissions.stopPipeline)));
    }
  } catch (error) {
    showProblem(error);
  }
  isLoading = false;
}

function showPipeline() {
  fields = fieldsFor(chosen().currentVersion);
  byId("about").textContent = chosen().description ?? "";
  byId("fields").replaceChildren(...fields.labels);
  showRuns();
}

async function run(event) {
  event.preventDefault();
  byId("problem").textContent = "";
  byId("run").disabled = true;
  await ask("mutation ($input: RunPipelineInput!) { runPipeline(input: $input) { success message } }", {
    input: { id: chosen().id, config: fields.read() },
  }).catch(showProblem);
  byId("run").disabled = false;
}

async function start() {
  // The cursor is taken first, so that no change between loading and subscribing is missed.
  const after = await ask("{ currentCursor }");
  const { items } = await ask(
    `query ($slug: String!) {
      pipelines(workspaceSlug: $slug, perPage: 200) {
        items { id code name description currentVersion { config parameters { code name type help required multiple choices } } }
      }
    }`,
    { slug },
  );
  pipelines = items.filter((pipeline) => pipeline.currentVersion);
  byId("note").textContent = "This workspace has no pipeline yet. Add one, then reload this page.";
  if (pipelines.length === 0) return;

  byId("note").hidden = true;
  byId("form").hidden = byId("history").hidden = false;
  byId("pipeline").append(...pipelines.map(({ name, code }) => new Option(name ?? code)));
  showPipeline();
  const updates = "subscription ($after: String) { pipelineRunUpdated(after: $after) { runId } }";
  subscribe(updates, { after }, { next: showRuns, error: showProblem });
}

byId("workspace").textContent = slug;
byId("pipeline").addEventListener("change", showPipeline);
byId("form").addEventListener("submit", run);
start().catch(showProblem);
