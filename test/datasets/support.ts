import { expect } from "vitest";
import { mutate } from "../files/support.ts";
import { type Client, createWorkspace } from "../support/index.ts";

export const csv = (uri: string, content = `content of ${uri}`) => ({ uri, contentType: "text/csv", content });

const FILE = "id uri filename contentType size downloadUrl";
const VERSION = `id name changelog description files { totalItems items { ${FILE} } }`;
const DATASET = `id slug name description latestVersion { ${VERSION} }`;

/** The dataset operations of one caller. */
export function datasetsOf(client: Client) {
  const find = async (field: string, id: string, fields: string) =>
    (await client.gql(`query ($id: ID!) { ${field}(id: $id) { ${fields} } }`, { id }))[field];
  return {
    create: (input: object) => mutate(client, "createDataset", input, `dataset { ${DATASET} } link { id }`),
    update: (input: object) => mutate(client, "updateDataset", input, `dataset { ${DATASET} }`),
    delete: (id: string) => mutate(client, "deleteDataset", { id }),
    addVersion: (input: object) => mutate(client, "createDatasetVersion", input, `version { ${VERSION} }`),
    updateVersion: (input: object) => mutate(client, "updateDatasetVersion", input, `version { ${VERSION} }`),
    deleteVersion: (versionId: string) => mutate(client, "deleteDatasetVersion", { versionId }),
    addFile: (versionId: string, uri: string) =>
      mutate(client, "createDatasetVersionFile", { versionId, uri, contentType: "" }, `uploadUrl file { ${FILE} }`),
    uploadUrl: (versionId: string, uri: string) =>
      mutate(client, "generateDatasetUploadUrl", { versionId, uri, contentType: "" }, "uploadUrl headers"),
    downloadUrl: (fileId: string) => mutate(client, "prepareVersionFileDownload", { fileId }, "downloadUrl"),
    link: (datasetId: string, workspaceSlug: string) =>
      mutate(client, "linkDataset", { datasetId, workspaceSlug }, "link { id }"),
    unlink: (id: string) => mutate(client, "deleteDatasetLink", { id }),
    dataset: (id: string, fields = DATASET) => find("dataset", id, fields),
    version: (id: string, fields = VERSION) => find("datasetVersion", id, fields),
    file: (id: string, fields = FILE) => find("datasetVersionFile", id, fields),
    findLink: (id: string, fields = "id") => find("datasetLink", id, fields),
    async bySlug(workspaceSlug: string, datasetSlug: string) {
      const query = "query ($w: String!, $d: String!) { datasetLinkBySlug(workspaceSlug: $w, datasetSlug: $d) { id } }";
      return (await client.gql(query, { w: workspaceSlug, d: datasetSlug })).datasetLinkBySlug;
    },
  };
}

/** A workspace with the dataset "Visits", whose one version has one file. */
export async function workspaceWithDataset() {
  const workspace = await createWorkspace();
  const api = datasetsOf(workspace.editor);
  const created = await api.create({ workspaceSlug: workspace.slug, name: "Visits", files: [csv("a.csv")] });
  expect(created).toMatchObject({ success: true });
  const { dataset, link } = created;
  return { workspace, api, dataset, link, version: dataset.latestVersion, file: dataset.latestVersion.files.items[0] };
}
