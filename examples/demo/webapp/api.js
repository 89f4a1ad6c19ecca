// Veranda sets window.OPENHEXA before any script runs. The viewer's cookie is the only credential.
export const slug = window.OPENHEXA.workspaceSlug;

/** Runs an operation with `$slug` filled in. Throws the API's own message for a refusal of either kind. */
export async function graphql(query, variables = {}) {
  const response = await fetch("/graphql/", {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ query, variables: { slug, ...variables } }),
  });
  if (response.status === 401) throw new Error("You are signed out. Reload the page to sign in again.");
  const { data, errors } = await response.json();
  if (errors) throw new Error(errors.map((error) => error.message).join(" "));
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
