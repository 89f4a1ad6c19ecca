import { hash } from "node:crypto";
import { type Client, eventually, request } from "../support/index.ts";

const WEBAPP = `webapp {
  id slug name description subdomain url isPublic allowedOperations source { ... on GitSource { publishedVersion } }
}`;

export async function mutate(client: Client, name: string, input: object, fields = "") {
  const type = `${name[0].toUpperCase()}${name.slice(1)}Input`;
  const data = await client.gql(
    `mutation ($input: ${type}!) { ${name}(input: $input) { success errors message ${fields} } }`,
    { input },
  );
  return data[name];
}

export const INDEX = { path: "index.html", content: "<h1>Home</h1>" };

export const create = (client: Client, workspaceSlug: string, name: string, files: object[] = [INDEX], more = {}) =>
  mutate(client, "createWebapp", { workspaceSlug, name, source: { static: files }, ...more }, `skipped ${WEBAPP}`);
export const update = (client: Client, input: object) => mutate(client, "updateWebapp", input, `skipped ${WEBAPP}`);
export const remove = (client: Client, id: string) => mutate(client, "deleteWebapp", { id });
export const prepare = (client: Client, input: object) => mutate(client, "prepareWebappDeploy", input, "missing");
export const deploy = (client: Client, input: object) => mutate(client, "deployWebapp", input, `created ${WEBAPP}`);

export const sha256 = (content: string | Uint8Array) => hash("sha256", content);

export function upload(client: Client, workspaceSlug: string, body: string | Uint8Array, name = sha256(body)) {
  return client.fetch(`/api/workspaces/${workspaceSlug}/blobs/${name}`, { method: "PUT", body });
}

export async function describeWebapp(client: Client, workspaceSlug: string, slug: string, fields: string) {
  const query = `query ($workspaceSlug: String!, $slug: String!) { webapp(workspaceSlug: $workspaceSlug, slug: $slug) { ${fields} } }`;
  return (await client.gql(query, { workspaceSlug, slug })).webapp;
}

/** Waits, for the promised 5 seconds at most, until a public site serves this text. */
export function served(webapp: { url: string }, path: string, text: string) {
  return eventually(async () => (await (await request(new URL(path, webapp.url))).text()).includes(text));
}
