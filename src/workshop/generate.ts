import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { codegen } from "@graphql-codegen/core";
import * as typescript from "@graphql-codegen/typescript";
import * as typescriptResolvers from "@graphql-codegen/typescript-resolvers";
import { parse, printSchema } from "graphql";
import { consoleOperationTypes } from "./console-operations.ts";
import { ROOT, readSchema } from "./read-schema.ts";

/** The value that stands behind each GraphQL type whose resolvers take more than its plain fields. */
const MODELS = {
  FileNode: "./source-files.ts#SourceNode",

  App: "../features/apps/events.ts#AppSnapshot",
  AppDeployment: "../features/apps/tables.ts#AppDeployment",
  AppUi: "../features/apps/ui/reading.ts#OpenUi",
  AppUiChange: "../features/apps/ui/feeds.ts#UiChange",
  Asset: "../features/apps/ui/reading.ts#Asset",
  Settings: "../features/apps/tables.ts#App",

  ActivityResult: "../features/apps/calls/resolvers.ts#CallResult",
  CallReply: "../contracts/app-calls.ts#CallReply",
  HookEvent: "../features/apps/calls/feeds.ts#HookEvent",
  HookTriggerResult: "../features/apps/calls/resolvers.ts#CallResult",

  DeadLetter: "../events/tables.ts#DeadLetter",
  SystemEvent: "../features/audit/log.ts#Entry",

  Node: "../features/nodes/tables.ts#Node",

  Me: "./caller.ts#Caller",
  Session: "../features/identity/tables.ts#Session",
  User: "../features/identity/tables.ts#User",
  UserAccount: "../features/identity/tables.ts#User",

  Pipeline: "../features/pipelines/tables.ts#Pipeline",
  PipelineRun: "../features/pipelines/tables.ts#PipelineRun",
  PipelineRunMessage: "../features/pipelines/tables.ts#RunMessage",
  PipelineRunUpdate: "../features/pipelines/feeds.ts#RunUpdate",
  PipelineVersion: "../features/pipelines/tables.ts#PipelineVersion",

  Workspace: "../features/workspaces/tables.ts#Workspace",
  WorkspaceInvitation: "../features/workspaces/tables.ts#Invitation",
  WorkspaceMembership: "../features/workspaces/tables.ts#Membership",
  WorkspaceToken: "../features/workspaces/tables.ts#WorkspaceToken",

  Webapp: "../features/webapps/tables.ts#Webapp",
  SupersetInstance: "../features/webapps/tables.ts#SupersetInstance",
  WebappDomain: "../features/webapps/tables.ts#WebappDomain",
  WebappDraft: "../features/webapps/tables.ts#WebappDraft",
  WebappVersion: "../features/webapps/tables.ts#WebappVersion",

  Bucket: "../features/workspaces/tables.ts#Workspace",
  BucketObject: "../features/files/tables.ts#ShownObject",
  ReadFileContentResult: "../features/files/reading.ts#ReadResult",

  RowChange: "../features/tables/feeds.ts#RowChange",
  Table: "../features/tables/describing.ts#ShownTable",
  TablePlan: "../features/tables/plan/plan.ts#Plan",
  TableRowPage: "../features/tables/resolvers.ts#ListedRows",
  TableRowVersion: "../features/tables/rows/history.ts#RowVersion",

  DatasetChange: "../features/datasets/feeds.ts#DatasetChange",
  Dataset: "../features/datasets/tables.ts#Dataset",
  DatasetLink: "../features/datasets/tables.ts#DatasetLink",
  DatasetVersion: "../features/datasets/tables.ts#DatasetVersion",
  DatasetVersionFile: "../features/datasets/tables.ts#DatasetFile",
};

const schema = parse(printSchema(readSchema()));
const filename = join(ROOT, "src/core/resolver-types.generated.ts");

writeFileSync(
  filename,
  await codegen({
    filename,
    schema,
    documents: [],
    plugins: [{ typescript: {} }, { typescriptResolvers: {} }],
    pluginMap: { typescript, typescriptResolvers },
    config: {
      contextType: "./context.ts#Context",
      mappers: MODELS,
      mapperTypeSuffix: "Model",
      enumsAsTypes: true,
      useTypeImports: true,
      useIndexSignature: true,
      strictScalars: true,
      scalars: {
        BigInt: "number",
        DateTime: "Date",
        Generic: "unknown",
        JSON: "unknown",
        URL: "string",
        UUID: "string",
      },
    },
  }),
);

writeFileSync(
  join(ROOT, "src/cli/operations.generated.ts"),
  await consoleOperationTypes(schema, join(ROOT, "src/cli")),
);

writeFileSync(
  join(ROOT, "src/console/api/operations.generated.ts"),
  await consoleOperationTypes(schema, join(ROOT, "src/console")),
);
