import { csv, datasetsOf } from "../../datasets/support.ts";
import type { Traffic } from "../tenant.ts";

const URIS = ["a.csv", "b.csv", "c.csv"];

/** Creates datasets of several files, which must appear all at once, gives some a second version, and deletes some. */
export const start: Traffic = ({ stack, tenant, dice, ledger, report }) => {
  const api = datasetsOf(tenant.editor);
  const text = (name: string, uri: string) => String(tenant.content(`${name} ${uri}`, 300));
  const filesFor = (name: string) => URIS.map((uri) => csv(uri, text(name, uri)));
  let count = 0;

  async function isWhole(versionId: string, name: string): Promise<boolean> {
    const { items } = (await api.version(versionId)).files;
    const intact = items.map(
      async ({ uri, downloadUrl }) => String((await tenant.send(downloadUrl, {})).bytes) === text(name, uri),
    );
    return (await Promise.all(intact)).filter(Boolean).length === URIS.length;
  }

  return {
    pauseMs: 700,
    async step() {
      const name = `${tenant.secret} ${++count}`;
      const input = { workspaceSlug: tenant.slug, name, files: filesFor(name) };
      const created = await ledger.attempt(name, "created", () => api.create(input));
      if (!created) return false;
      const datasetId = created.dataset.id;
      if (dice.below(2) === 0) {
        await ledger.attempt(name, "extended", () =>
          api.addVersion({ datasetId, name: "second", files: filesFor(name) }),
        );
      }
      if (dice.below(3) === 0) await ledger.attempt(name, "deleted", () => api.delete(datasetId));
      return true;
    },
    history: () =>
      tenant.history(
        `data ->> 'name', case type when 'DATASET_CREATED' then 'created' when 'DATASET_DELETED' then 'deleted' else 'extended' end`,
        "where type in ('DATASET_CREATED', 'DATASET_DELETED', 'DATASET_VERSION_CREATED')",
      ),
    async verify(endings) {
      for (const [name, mark] of endings) {
        const versions = await stack.sql(
          "select version.id from datasets left join dataset_versions as version on dataset_id = datasets.id where datasets.name = $1",
          [name],
        );
        const expected = { created: 1, extended: 2 }[mark] ?? 0;
        if (versions.length !== expected) report(`${name} has ${versions.length} versions, but was last ${mark}`);
        for (const { id } of versions) if (!(await isWhole(id, name))) report(`A version of ${name} is not whole`);
      }
    },
  };
};
