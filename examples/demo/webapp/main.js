import { graphql } from "./api.js";
import { showDatasets } from "./datasets.js";
import { attempt } from "./dom.js";
import { showFigures } from "./figures.js";
import { followWebapp } from "./live.js";
import { showNotes } from "./notes.js";
import { showPipeline } from "./pipeline.js";

followWebapp(document.getElementById("connection"));

const viewer = graphql(`query ($slug: String!) {
  me { user { displayName } }
  workspace(slug: $slug) { name permissions { createObject } }
}`).then(({ me, workspace }) => ({
  name: me.user.displayName,
  workspace: workspace.name,
  canWrite: workspace.permissions.createObject,
}));

const sections = {
  figures: showFigures,
  datasets: showDatasets,
  pipeline: showPipeline,
  notes: async (section) => showNotes(section, await viewer),
};
for (const [id, show] of Object.entries(sections)) {
  const section = document.getElementById(id);
  attempt(section, () => show(section));
}

document.getElementById("greeting").textContent = await viewer.then(
  ({ name, workspace }) => `Hello, ${name}. This is live from the ${workspace} workspace.`,
  (error) => error.message,
);
