import { graphql } from "./api.js";
import { element, row } from "./dom.js";
import { keepFresh } from "./live.js";

async function listDatasets(section) {
  const { workspace } = await graphql(`query ($slug: String!) {
    workspace(slug: $slug) {
      datasets(perPage: 10) { items { dataset { name description versions { totalItems } } } }
    }
  }`);
  const rows = workspace.datasets.items.map(({ dataset: { name, description, versions } }) => {
    const count = `${versions.totalItems} ${versions.totalItems === 1 ? "version" : "versions"}`;
    return row(name, description ?? "", element("span", { className: "pill" }, count));
  });
  section.querySelector("ul").replaceChildren(...rows);
}

export function showDatasets(section) {
  const changes = "subscription ($after: String) { datasetChanged(after: $after) { kind } }";
  return keepFresh(section, changes, () => listDatasets(section));
}
