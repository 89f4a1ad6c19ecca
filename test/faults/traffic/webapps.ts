import { isDeepStrictEqual } from "node:util";
import { decodeShard } from "../../../src/contracts/manifest.ts";
import { eventually } from "../../support/index.ts";
import { deploy, prepare, sha256, update } from "../../webapps/operations.ts";
import type { Traffic } from "../tenant.ts";

/** Deploys a site and rolls it back, while a viewer loads it. A version's message is its mark. */
export const start: Traffic = async ({ stack, tenant, dice, ledger, report }) => {
  const { slug: workspaceSlug, token, secret } = tenant;
  const site = (mark: string) => ({
    "data.txt": tenant.content(`data ${mark}`, 2000),
    "index.html": tenant.content(`page ${mark}`, 200),
    "shared.txt": tenant.content("shared", 2000),
  });
  const webapp = await stack.publish(tenant, { "index.html": secret }, { name: `Site ${secret}` });
  const viewer = tenant.watched(await stack.openWebapp(tenant.viewer, webapp));
  const blobUrl = (hash: string) => `/api/workspaces/${workspaceSlug}/blobs/${hash}`;
  const blob = async (hash: string) => (await tenant.send(blobUrl(hash), {}, token)).bytes;
  const served = () => tenant.send("/data.txt", {}, viewer);
  const earlier: { id: string; mark: string }[] = [];
  let count = 0;

  async function publish() {
    const mark = `v${++count}`;
    const files = Object.entries(site(mark)).map(([path, body]) => ({ path, body, sha256: sha256(body) }));
    const { missing } = await prepare(token, { workspaceSlug, hashes: files.map((file) => file.sha256) });
    for (const { sha256, body } of files.filter((file) => missing.includes(file.sha256))) {
      await tenant.send(blobUrl(sha256), { method: "PUT", body }, token);
    }
    const input = { workspaceSlug, webappId: webapp.id, message: mark, files: files.map(({ body, ...file }) => file) };
    const result = await ledger.attempt("site", mark, () => deploy(token, input));
    return result && { id: result.webapp.source.publishedVersion, mark };
  }

  return {
    pauseMs: 500,
    async step() {
      const version = await publish();
      // No version is gone back to twice, so a rollback always moves the pointer, and so has an event.
      const target = version && dice.below(2) === 0 && earlier.shift();
      if (version) earlier.push(version);
      if (target)
        await ledger.attempt("site", target.mark, () =>
          update(token, { id: webapp.id, publishedVersionId: target.id }),
        );
      const { success, bytes } = await served();
      const isWhole = ledger.attempts.some(({ mark }) => bytes.equals(site(mark)["data.txt"]));
      if (success && !isWhole) report(`The site served bytes that nobody deployed: ${bytes.subarray(0, 99)}`);
      return Boolean(version);
    },
    history: () =>
      tenant.history(
        "'site', (select message from webapp_versions where id = (data ->> 'versionId')::uuid)",
        `where type = 'WEBAPP_PUBLISHED' and data ->> 'webappId' = '${webapp.id}'`,
      ),
    async verify(endings) {
      const live = site(endings.get("site"))["data.txt"];
      await eventually(async () => (await served()).bytes.equals(live));
      const versions = await stack.sql(
        `select message, shards, exists (select from events where data ->> 'versionId' = version.id::text) as has_event
        from webapp_versions as version where webapp_id = $1 and message ~ '^v\\d'`,
        [webapp.id],
      );
      for (const { message, shards, has_event } of versions) {
        const files = decodeShard(await blob(shards[0])).map(async ({ path, sha256 }) => [path, await blob(sha256)]);
        if (!isDeepStrictEqual(Object.fromEntries(await Promise.all(files)), site(message)))
          report(`${message} is not whole`);
        if (!has_event) report(`${message} has no event`);
      }
    },
  };
};
