import { sql } from "drizzle-orm";
import { bigint, boolean, index, integer, jsonb, pgTable, text, unique, uniqueIndex, uuid } from "drizzle-orm/pg-core";
import { createdAt, id, instant } from "../../core/tables.ts";
import { datasetVersions } from "../datasets/tables.ts";
import { userReference } from "../identity/tables.ts";
import { nodeReference } from "../nodes/tables.ts";
import { workspaceReference } from "../workspaces/tables.ts";
import type { Parameter, RunConfig } from "./parameter-values.ts";

export const ENTRY_POINTS = ["pipeline.mjs", "pipeline.py"] as const;
export const UNFINISHED = ["queued", "running", "terminating"] as const;

export const pipelines = pgTable(
  "pipelines",
  {
    id: id(),
    workspaceId: workspaceReference(),
    code: text().notNull(),
    name: text().notNull(),
    description: text(),
    /** A cron expression. */
    schedule: text(),
    /** The schedule's next slot. Firing moves it in the same transaction, so a slot fires once. */
    nextRunAt: instant(),
    /** Triggers keep it, since runs also go by a cascade. */
    runCount: integer().notNull().default(0),
    createdAt: createdAt(),
    updatedAt: createdAt(),
  },
  (table) => [
    unique("pipelines_code_unique").on(table.workspaceId, table.code),
    index("pipelines_by_next_run").on(table.nextRunAt).where(sql`next_run_at is not null`),
  ],
);

const pipelineReference = () =>
  uuid()
    .notNull()
    .references(() => pipelines.id, { onDelete: "cascade" });

/** Only `isLatest` ever changes. The source is one zip in R2: see storage.ts. */
export const pipelineVersions = pgTable(
  "pipeline_versions",
  {
    id: id(),
    workspaceId: workspaceReference(),
    pipelineId: pipelineReference(),
    number: integer().notNull(),
    isLatest: boolean().notNull(),
    name: text(),
    description: text(),
    externalLink: text(),
    parameters: jsonb().$type<Parameter[]>().notNull(),
    /** What a run starts from: the parameters' defaults, overlaid with the config given at upload. */
    config: jsonb().$type<RunConfig>().notNull(),
    /** In seconds. */
    timeout: integer(),
    entryPoint: text({ enum: ENTRY_POINTS }).notNull(),
    zipBytes: integer().notNull(),
    userId: userReference().notNull(),
    createdAt: createdAt(),
  },
  (table) => [
    unique("pipeline_versions_number_unique").on(table.pipelineId, table.number),
    unique("pipeline_versions_name_unique").on(table.pipelineId, table.name),
    uniqueIndex("pipeline_versions_one_latest").on(table.pipelineId).where(sql`is_latest`),
    index("pipeline_versions_by_workspace").on(table.workspaceId),
  ],
);

export const pipelineRuns = pgTable(
  "pipeline_runs",
  {
    id: id(),
    workspaceId: workspaceReference(),
    pipelineId: pipelineReference(),
    versionId: uuid()
      .notNull()
      .references(() => pipelineVersions.id, { onDelete: "cascade" }),
    status: text({ enum: [...UNFINISHED, "success", "failed", "stopped", "skipped"] })
      .notNull()
      .default("queued"),
    triggerMode: text({ enum: ["manual", "scheduled"] })
      .notNull()
      .default("manual"),
    /** Checked and complete: the pipeline gets it as it is. */
    config: jsonb().$type<RunConfig>().notNull(),
    enableDebugLogs: boolean().notNull().default(false),
    /** In seconds. */
    timeout: integer().notNull(),
    progress: integer().notNull().default(0),
    /** How many changes of `progress` have been announced. */
    progressEvents: integer().notNull().default(0),
    /** Null while a queued run waits for a node. It never changes once the run has started. */
    nodeId: nodeReference(),
    /** Why the scheduler last found no node for it. */
    waitsFor: text(),
    /** When the scheduler ends it, if its node has not moved it on by then. */
    dueAt: instant(),
    /** Set when it starts. */
    tokenHash: text().unique("pipeline_runs_token_unique"),
    /** The size of the log in R2, or null while there is none. */
    logBytes: integer(),
    /** Null for a scheduled run. */
    userId: userReference(),
    stoppedById: userReference(),
    /** The request that asked for it. Null for a scheduled run. */
    requestId: text(),
    createdAt: createdAt(),
    startedAt: instant(),
    finishedAt: instant(),
  },
  (table) => [
    index("pipeline_runs_by_pipeline").on(table.pipelineId, table.createdAt),
    index("pipeline_runs_by_version").on(table.versionId),
    index("pipeline_runs_by_workspace").on(table.workspaceId),
    index("pipeline_runs_by_end").on(table.finishedAt),
    index("pipeline_runs_unfinished").on(table.pipelineId).where(sql`status in ('queued', 'running', 'terminating')`),
  ],
);

/** The columns of what a run reports. The id keeps the order of arrival, which timestamps that tie would lose. */
const runReport = () => ({
  id: bigint({ mode: "number" }).primaryKey().generatedAlwaysAsIdentity(),
  runId: uuid()
    .notNull()
    .references(() => pipelineRuns.id, { onDelete: "cascade" }),
  createdAt: createdAt(),
});

export const runMessages = pgTable(
  "pipeline_run_messages",
  {
    ...runReport(),
    priority: text({ enum: ["DEBUG", "INFO", "WARNING", "ERROR", "CRITICAL"] }).notNull(),
    message: text().notNull(),
  },
  (table) => [index("pipeline_run_messages_by_run").on(table.runId, table.id)],
);

export const runOutputs = pgTable(
  "pipeline_run_outputs",
  {
    ...runReport(),
    type: text().notNull(),
    /** For the type "file", the key of a file of the run's workspace. */
    uri: text().notNull(),
    name: text(),
  },
  (table) => [index("pipeline_run_outputs_by_run").on(table.runId, table.id)],
);

/** The dataset versions that a run made. */
export const runDatasetVersions = pgTable(
  "pipeline_run_dataset_versions",
  {
    ...runReport(),
    datasetVersionId: uuid()
      .notNull()
      .unique("pipeline_run_dataset_versions_unique")
      .references(() => datasetVersions.id, { onDelete: "cascade" }),
  },
  (table) => [index("pipeline_run_dataset_versions_by_run").on(table.runId, table.id)],
);

export type Pipeline = typeof pipelines.$inferSelect;
export type PipelineVersion = typeof pipelineVersions.$inferSelect;
export type PipelineRun = typeof pipelineRuns.$inferSelect;
export type RunMessage = typeof runMessages.$inferSelect;
export type RunOutput = typeof runOutputs.$inferSelect;
