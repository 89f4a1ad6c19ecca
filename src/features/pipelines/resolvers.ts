import { ifVisible, may } from "../../core/access.ts";
import type { Context } from "../../core/context.ts";
import { present } from "../../core/errors.ts";
import { loadRow } from "../../core/loaders.ts";
import { outcome } from "../../core/outcome.ts";
import { pageRequest } from "../../core/paging.ts";
import type { Resolvers } from "../../core/resolver-types.generated.ts";
import { findUser } from "../identity/users.ts";
import { loadWorkspace } from "../workspaces/workspaces.ts";
import { runAfter } from "./feeds.ts";
import { findPipeline, listPipelines } from "./listing.ts";
import { logsUrl, readLogs } from "./logs.ts";
import { createPipeline, deletePipeline, uploadPipeline } from "./pipelines.ts";
import { addOutput, callingRun, logMessage, setProgress } from "./reporting.ts";
import { hasErrorMessages, listDatasetVersions, listMessages, listOutputs } from "./reports.ts";
import { durationOf, listRuns, runPipeline, stopRun } from "./runs.ts";
import { listSource, readZipAsBase64 } from "./storage.ts";
import { type Pipeline, pipelineRuns, pipelines, pipelineVersions } from "./tables.ts";
import { updatePipeline } from "./updating.ts";
import { latestVersion, listVersions } from "./versions.ts";

const pipeline = async ({ pipelineId }: { pipelineId: string }, _: unknown, ctx: Context): Promise<Pipeline> =>
  present(await loadRow(ctx, pipelines, pipelineId));

const details = ({ message }: { message?: string | null }): string | null => message ?? null;

export const resolvers: Resolvers = {
  Query: {
    pipeline: async (_, { id }, ctx) => ifVisible(ctx, await loadRow(ctx, pipelines, id)),
    pipelines: (_, args, ctx, info) => listPipelines(ctx, args, pageRequest(args, info)),
    pipelineByCode: (_, { workspaceSlug, code }, ctx) => findPipeline(ctx, workspaceSlug, code),
    pipelineRun: async (_, { id }, ctx) => ifVisible(ctx, await loadRow(ctx, pipelineRuns, id)),
    pipelineVersion: async (_, { id }, ctx) => ifVisible(ctx, await loadRow(ctx, pipelineVersions, id)),
  },
  Mutation: {
    createPipeline: (_, { input }, ctx, info) => outcome(info, () => createPipeline(ctx, input)),
    uploadPipeline: (_, { input }, ctx, info) => outcome(info, () => uploadPipeline(ctx, input)),
    updatePipeline: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ pipeline: await updatePipeline(ctx, input) })),
    deletePipeline: (_, { input }, ctx, info) => outcome(info, () => deletePipeline(ctx, input?.id)),
    runPipeline: (_, { input }, ctx, info) => outcome(info, async () => ({ run: await runPipeline(ctx, input) })),
    stopPipeline: (_, { input }, ctx, info) => outcome(info, () => stopRun(ctx, input.runId)),
    logPipelineMessage: (_, { input }, ctx, info) => outcome(info, () => logMessage(ctx, input)),
    updatePipelineProgress: (_, { input }, ctx, info) => outcome(info, () => setProgress(ctx, input.percent)),
    addPipelineOutput: (_, { input }, ctx, info) => outcome(info, () => addOutput(ctx, input)),
    updatePipelineHeartbeat: (_, __, ctx, info) => outcome(info, async () => void (await callingRun(ctx))),
  },
  Pipeline: {
    type: () => "zipFile",
    config: async ({ id }, _, ctx) => (await latestVersion(ctx, id))?.config ?? {},
    currentVersion: ({ id }, _, ctx) => latestVersion(ctx, id),
    versions: ({ id }, args, ctx, info) => listVersions(ctx, id, pageRequest(args, info)),
    runs: ({ id }, args, ctx, info) => listRuns(ctx, id, args.orderBy, pageRequest(args, info)),
    workspace: ({ workspaceId }, _, ctx) => loadWorkspace(ctx, workspaceId),
    permissions: ({ workspaceId }, _, ctx) => ({
      createVersion: may(ctx, workspaceId, "EDITOR"),
      delete: may(ctx, workspaceId, "ADMIN"),
      run: may(ctx, workspaceId, "VIEWER", "PIPELINES_RUN"),
      schedule: may(ctx, workspaceId, "EDITOR"),
      stopPipeline: may(ctx, workspaceId, "EDITOR", "PIPELINES_RUN"),
      update: may(ctx, workspaceId, "EDITOR"),
    }),
  },
  PipelineVersion: {
    pipeline,
    versionNumber: (version) => version.number,
    versionName: ({ name, number }) => (name ? `${name} [v${number}]` : `v${number}`),
    isLatestVersion: (version) => version.isLatest,
    user: ({ userId }, _, ctx) => findUser(ctx, userId),
    files: (version, _, ctx) => listSource(ctx, version),
    zipfile: (version, _, ctx) => readZipAsBase64(ctx, version),
    permissions: ({ workspaceId }, _, ctx) => ({
      delete: may(ctx, workspaceId, "ADMIN"),
      update: may(ctx, workspaceId, "EDITOR"),
    }),
  },
  PipelineRun: {
    pipeline,
    executionDate: (run) => run.createdAt,
    duration: durationOf,
    version: ({ versionId }, _, ctx) => loadRow(ctx, pipelineVersions, versionId),
    code: async ({ versionId }, _, ctx) =>
      readZipAsBase64(ctx, present(await loadRow(ctx, pipelineVersions, versionId))),
    user: ({ userId }, _, ctx) => findUser(ctx, userId),
    stoppedBy: ({ stoppedById }, _, ctx) => findUser(ctx, stoppedById),
    waitingReason: ({ status, waitsFor }) => (status === "queued" ? waitsFor : null),
    logs: (run, _, ctx, info) => readLogs(ctx, run, info.operation.operation !== "subscription"),
    logsUrl: (run, _, ctx) => logsUrl(ctx, run),
    messages: ({ id }, _, ctx) => listMessages(ctx, id),
    hasErrorMessages: ({ id }, _, ctx) => hasErrorMessages(ctx, id),
    outputs: (run, _, ctx) => listOutputs(ctx, run),
    datasetVersions: ({ id }, _, ctx) => listDatasetVersions(ctx, id),
  },
  PipelineRunUpdate: { run: (update, _, ctx) => runAfter(ctx, update) },
  PipelineRunOutput: { __resolveType: (output) => ("uri" in output ? "GenericOutput" : "BucketObject") },
  PipelineRunMessage: { timestamp: (message) => message.createdAt },
  CreatePipelineResult: { details },
  UploadPipelineResult: { details },
};
