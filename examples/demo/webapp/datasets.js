import { graphql } from "./api.js";
import { element, row } from "./dom.js";

export async function showDatasets(section) {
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
