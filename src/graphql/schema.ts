import type { GraphQLSchema } from "graphql";
import { createSchema } from "graphql-yoga";
import { requireSignedIn } from "../core/access.ts";
import type { Context } from "../core/context.ts";
import type { Resolvers, Subscription } from "../core/resolver-types.generated.ts";
import type { Feed } from "../events/feed.ts";
import { resolvers as appAccess } from "../features/apps/access/resolvers.ts";
import appAccessTypes from "../features/apps/access/schema.graphql";
import { hookTriggered } from "../features/apps/calls/feeds.ts";
import { resolvers as calls } from "../features/apps/calls/resolvers.ts";
import callTypes from "../features/apps/calls/schema.graphql";
import { appStateChanged } from "../features/apps/feeds.ts";
import { resolvers as certificates } from "../features/apps/identity/resolvers.ts";
import certificateTypes from "../features/apps/identity/schema.graphql";
import { resolvers as apps } from "../features/apps/resolvers.ts";
import appTypes from "../features/apps/schema.graphql";
import { appUiChanged } from "../features/apps/ui/feeds.ts";
import { resolvers as appUis } from "../features/apps/ui/resolvers.ts";
import appUiTypes from "../features/apps/ui/schema.graphql";
import { systemEvent } from "../features/audit/feeds.ts";
import { resolvers as audit } from "../features/audit/resolvers.ts";
import auditTypes from "../features/audit/schema.graphql";
import { datasetChanged } from "../features/datasets/feeds.ts";
import { resolvers as datasets } from "../features/datasets/resolvers.ts";
import datasetTypes from "../features/datasets/schema.graphql";
import { fileChanged } from "../features/files/feeds.ts";
import { resolvers as files } from "../features/files/resolvers.ts";
import fileTypes from "../features/files/schema.graphql";
import { resolvers as health } from "../features/health/resolvers.ts";
import healthTypes from "../features/health/schema.graphql";
import { resolvers as accounts } from "../features/identity/admin/resolvers.ts";
import accountTypes from "../features/identity/admin/schema.graphql";
import { resolvers as identity } from "../features/identity/resolvers.ts";
import identityTypes from "../features/identity/schema.graphql";
import { resolvers as nodes } from "../features/nodes/resolvers.ts";
import nodeTypes from "../features/nodes/schema.graphql";
import { pipelineRunUpdated } from "../features/pipelines/feeds.ts";
import { resolvers as pipelines } from "../features/pipelines/resolvers.ts";
import pipelineTypes from "../features/pipelines/schema.graphql";
import { resolvers as quotas } from "../features/quotas/resolvers.ts";
import quotaTypes from "../features/quotas/schema.graphql";
import { resolvers as assistant } from "../features/tables/assistant/resolvers.ts";
import assistantTypes from "../features/tables/assistant/schema.graphql";
import { rowChanged } from "../features/tables/feeds.ts";
import { resolvers as tableImports } from "../features/tables/imports/resolvers.ts";
import tableImportTypes from "../features/tables/imports/schema.graphql";
import { resolvers as tables } from "../features/tables/resolvers.ts";
import tableTypes from "../features/tables/schema.graphql";
import { resolvers as dev } from "../features/webapps/dev/resolvers.ts";
import devTypes from "../features/webapps/dev/schema.graphql";
import { resolvers as domains } from "../features/webapps/domains/resolvers.ts";
import domainTypes from "../features/webapps/domains/schema.graphql";
import { resolvers as drafts } from "../features/webapps/drafts/resolvers.ts";
import draftTypes from "../features/webapps/drafts/schema.graphql";
import { webappPublished } from "../features/webapps/feeds.ts";
import { resolvers as webapps } from "../features/webapps/resolvers.ts";
import webappTypes from "../features/webapps/schema.graphql";
import { resolvers as superset } from "../features/webapps/superset/resolvers.ts";
import supersetTypes from "../features/webapps/superset/schema.graphql";
import { resolvers as workspaces } from "../features/workspaces/resolvers.ts";
import workspaceTypes from "../features/workspaces/schema.graphql";
import { closeForeignWorkspaces, countReplyNodes } from "./field-guards.ts";
import { scalars } from "./scalars.ts";
import sharedTypes from "./schema.graphql";
import { checkOperations } from "./scope-check.ts";

const shared: Resolvers = {
  ...scalars,
  Query: {
    checkWebappOperations(_, { documents, scopes }, ctx) {
      requireSignedIn(ctx);
      return checkOperations(schema, documents, scopes);
    },
  },
  FileNode: {
    content: async (node) => (await node.read()).content,
    encoding: async (node) => (await node.read()).encoding,
    lineCount: async (node) => (await node.read()).lineCount,
  },
};

const features: [typeDefs: string, resolvers: Resolvers][] = [
  [sharedTypes, shared],
  [identityTypes, identity],
  [accountTypes, accounts],
  [workspaceTypes, workspaces],
  [webappTypes, webapps],
  [draftTypes, drafts],
  [domainTypes, domains],
  [supersetTypes, superset],
  [devTypes, dev],
  [pipelineTypes, pipelines],
  [fileTypes, files],
  [datasetTypes, datasets],
  [tableTypes, tables],
  [tableImportTypes, tableImports],
  [assistantTypes, assistant],
  [auditTypes, audit],
  [appTypes, apps],
  [appAccessTypes, appAccess],
  [callTypes, calls],
  [appUiTypes, appUis],
  [certificateTypes, certificates],
  [nodeTypes, nodes],
  [healthTypes, health],
  [quotaTypes, quotas],
];

/** What stands behind each field of `Subscription`. */
export const feeds: Record<string, Feed<unknown, object>> = {
  appStateChanged,
  appUiChanged,
  datasetChanged,
  fileChanged,
  hookTriggered,
  pipelineRunUpdated,
  rowChanged,
  systemEvent,
  webappPublished,
} satisfies Record<Exclude<keyof Subscription, "__typename">, unknown>;

export const schema: GraphQLSchema = createSchema<Context>({
  typeDefs: features.map(([typeDefs]) => typeDefs),
  resolvers: features.map(([, resolvers]) => resolvers),
});

closeForeignWorkspaces(schema);
countReplyNodes(schema);
