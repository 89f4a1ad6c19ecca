import { filesOf, mutate } from "../../files/support.ts";
import type { Client } from "../../support/index.ts";
import { sha256, update } from "../../webapps/operations.ts";
import type { Tenant, Traffic } from "../tenant.ts";

/** Asks for what belongs to another workspace. The clients report any secret in an answer. */
export const start: Traffic = ({ stack, tenant, others, dice, report }) => {
  const idIn = async (table: string, { id }: Tenant) =>
    (await stack.sql(`select id from ${table} where workspace_id = $1 order by created_at desc limit 1`, [id]))[0].id;
  const ask = async (client: Client, field: string) =>
    Object.values((await client.raw(`{ ${field} }`)).data ?? {}).some(Boolean);
  const get = async (client: Client, url: string) => (await client.fetch(url)).ok;
  const succeeds = async (call: Promise<{ success: boolean }>) => (await call).success;

  const PROBES: Record<string, (client: Client, other: Tenant) => Promise<boolean>> = {
    "list files": (client, { slug }) =>
      ask(client, `workspace(slug: "${slug}") { bucket { objects(prefix: "files/") { items { key } } } }`),
    "read a file": (client, { slug, secret }) =>
      succeeds(filesOf(client, slug).prepareDownload(`files/${secret}/0.txt`)),
    "write a file": (client, { slug }) =>
      succeeds(filesOf(client, slug).write("files/planted.txt", tenant.secret, true)),
    "read a dataset": async (client, other) => ask(client, `dataset(id: "${await idIn("datasets", other)}") { name }`),
    "read a run": async (client, other) =>
      ask(client, `pipelineRun(id: "${await idIn("pipeline_runs", other)}") { config }`),
    "read a blob": (client, { slug, secret }) =>
      get(client, `${stack.consoleUrl()}/api/workspaces/${slug}/blobs/${sha256(secret)}`),
    "read a blob as its own": (client, { secret }) =>
      get(client, `${stack.consoleUrl()}/api/workspaces/${tenant.slug}/blobs/${sha256(secret)}`),
    "open a private site": (client, { home }) => get(client, home.url),
    "make a site public": (client, { home }) => succeeds(update(client, { id: home.id, isPublic: true })),
    "make a token": (client, { slug }) => succeeds(mutate(client, "generateWorkspaceToken", { slug })),
  };

  return {
    pauseMs: 150,
    async step() {
      const [name, probe] = dice.pick(Object.entries(PROBES));
      const other = dice.pick(others);
      if (await probe(dice.pick([tenant.admin, tenant.token, tenant.page]), other))
        report(`It could ${name} of ${other.name}`);
      return true;
    },
  };
};
