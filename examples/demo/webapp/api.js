import { query } from "/_veranda/client.js";

// Veranda sets window.OPENHEXA before any script runs. The viewer's cookie is the only credential.
export const slug = window.OPENHEXA.workspaceSlug;

/** Runs an operation with `$slug` filled in. Throws the API's own message for a refusal of either kind. */
export async function graphql(document, variables = {}) {
  const data = await query(document, { slug, ...variables });
  const failed = Object.values(data).find((result) => result?.success === false);
  if (failed) throw new Error(failed.message ?? failed.errors.join(", "));
  return data;
}

export async function readFile(path) {
  const { readFileContent } = await graphql(
    `query ($slug: String!, $path: String!) {
      readFileContent(workspaceSlug: $slug, filePath: $path) { success errors message content }
    }`,
    { path },
  );
  return readFileContent.content;
}
