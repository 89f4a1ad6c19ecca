import { rm } from "node:fs/promises";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { applyMigrations } from "../database/migrate.ts";
import { CliError, errorMessage } from "../errors.ts";
import {
  deploymentRecordPath,
  readDeploymentRecord,
  writeDeploymentRecord,
} from "../installation/deployment-record.ts";
import { inviteFirstAdmin } from "../installation/first-admin.ts";
import type { Bundles } from "../local/bundles.ts";
import type { CloudflareApi } from "./api.ts";
import { createAppsDatabase } from "./databases.ts";
import type { Step } from "./plan.ts";
import { uploadSecrets } from "./secrets.ts";
import { workerPath } from "./target.ts";
import { uploadWorker } from "./upload.ts";
import type { Run, Wishes } from "./wishes.ts";

export interface Means {
  api: CloudflareApi;
  accountId: string;
  bundles: Bundles;
  folder: string;
}

/** Carries out a plan in order, and gives the invitation's link if it made one. */
export async function performSteps(run: Run, wishes: Wishes, steps: Step[], means: Means): Promise<string | undefined> {
  const { api, accountId, bundles, folder } = means;
  const { record, movedFrom } = wishes;
  let invitation: string | undefined;
  // Until a file of secrets needs removing, Ctrl-C may simply end the process.
  let signal: AbortSignal | undefined;

  async function perform(step: Step): Promise<unknown> {
    switch (step.kind) {
      case "record": {
        // As by `veranda keys rotate`, while the plan waited for a yes. Writing now would lose those keys.
        const latest = await readDeploymentRecord(wishes.path);
        if (latest && !isDeepStrictEqual(latest, wishes.previous)) throw new CliError("The record changed meanwhile.");
        await writeDeploymentRecord(wishes.path, { ...record, cloudflare: { ...record.cloudflare, accountId } });
        const former = movedFrom && deploymentRecordPath(run.shell.env, movedFrom);
        return former && former !== wishes.path && rm(former, { force: true });
      }
      case "bucket":
        return api.call("POST", `/accounts/${accountId}/r2/buckets`, { name: step.name });
      case "queue":
        return api.call("POST", `/accounts/${accountId}/queues`, { queue_name: step.name });
      case "apps-database":
        return createAppsDatabase(record.databaseUrl, step.url);
      case "migrate":
        return applyMigrations(record.databaseUrl);
      case "worker": {
        signal ??= run.shell.interruption();
        const env = { ...run.shell.env, ...api.wranglerEnv, CLOUDFLARE_ACCOUNT_ID: accountId };
        return uploadWorker(
          { ...step, bundle: bundles[step.worker], folder: join(folder, step.worker) },
          { env, signal },
        );
      }
      case "delete-secrets": {
        const worker = workerPath(accountId, `${record.cloudflare.prefix}-api`);
        return uploadSecrets(api, worker, Object.fromEntries(step.names.map((name) => [name, null])));
      }
      case "invite":
        invitation = await inviteFirstAdmin(record.databaseUrl, record.consoleUrl, step.email);
        return undefined;
    }
  }

  for (const [index, step] of steps.entries()) {
    run.out.note(`[${index + 1}/${steps.length}] ${step.summary}`);
    try {
      signal?.throwIfAborted();
      await perform(step);
    } catch (error) {
      const { kind, detail } = error instanceof CliError ? error : {};
      const cause = signal?.aborted ? "Interrupted." : errorMessage(error).replace(/\.?$/, ".");
      throw new CliError(`${cause} It stopped at step ${index + 1}. Run the same command again to go on.`, {
        kind,
        detail,
      });
    }
  }
  return invitation;
}
