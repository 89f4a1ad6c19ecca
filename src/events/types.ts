import type { AgentMessage, DeploymentState } from "../contracts/agent.ts";
import type { Role } from "../core/caller.ts";

/** The stream of events that belong to no workspace, and the name of the hub that follows every stream. */
export const INSTALLATION = "00000000-0000-0000-0000-000000000000";

/**
 * The stream of triggered hooks, which the installation's hub follows with the rest. In the installation's own, each
 * would make every hub check its subscribers' sessions again.
 */
export const HOOK_STREAM = "00000000-0000-0000-0000-000000000001";

type Workspace = { slug: string };
type Member = { userId: string; email: string; role: Role };
type Account = { userId: string; email: string };
type Identity = Account & { issuer: string; subject: string };
type Invitation = { email: string; role: Role };
type Token = { tokenId: string; name: string | null };
type Webapp = { webappId: string; name: string };
type SupersetInstance = { instanceId: string; name: string };
/** A folder's key ends in "/", and it has no size or type. */
type File = { key: string; size: number | null; contentType: string | null };
type Dataset = { datasetId: string; name: string };
type DatasetVersion = Dataset & { versionId: string };
type Node = { nodeId: string; name: string; status: string };
/** An app just after the event. */
type App = {
  appId: string;
  name: string;
  version: string;
  state: "REGISTERED" | "INSTALLED" | "UNINSTALLED";
  installedAt: string | null;
  deployment: {
    id: string;
    state: DeploymentState;
    nodeId: string | null;
    digest: string | null;
    message: string | null;
    restarts: number;
  } | null;
};
type Certificate = { name: string; fingerprint: string };
type Pipeline = { pipelineId: string; name: string };
type Table = { tableId: string; table: string };
/** `before` and `after` are the values by which the table's read rules judge the row. The API does not show them. */
type Row = Table & { rowId: string; before?: object; after?: object };
type Run = Pipeline & { runId: string; status: string; progress: number };

/** What each type of event records. Stored events outlast a release, so a shape may only gain optional properties. */
export interface EventData {
  WORKSPACE_CREATED: Workspace;
  WORKSPACE_UPDATED: Workspace;
  WORKSPACE_DELETED: Workspace;
  MEMBER_ADDED: Member;
  MEMBER_UPDATED: Member;
  MEMBER_REMOVED: Member;
  INVITATION_CREATED: Invitation;
  INVITATION_DECLINED: Invitation;
  INVITATION_DELETED: Invitation;
  TOKEN_CREATED: Token;
  TOKEN_REVOKED: Token;
  /** `workspaceIds` are those whose hubs may hold the user's sockets. */
  SESSION_ENDED: { userId: string; workspaceIds: string[]; reason?: "REFRESH_TOKEN_REUSED" };
  USER_UPDATED: { userId: string; email: string; isInstallationAdmin: boolean; workspaceIds: string[] };
  /** An account that no workspace invited: the first admin's, or one from an allowed domain. */
  USER_CREATED: Account & { isInstallationAdmin: boolean };
  USER_DEACTIVATED: Account & { workspaceIds: string[] };
  USER_REACTIVATED: Account;
  RESET_LINK_CREATED: Account;
  RESET_LINK_USED: Account;
  IDENTITY_LINKED: Identity;
  IDENTITY_UNLINKED: Identity;
  WEBAPP_CREATED: Webapp & { versionId: string | null };
  WEBAPP_UPDATED: Webapp;
  WEBAPP_PUBLISHED: Webapp & { versionId: string };
  WEBAPP_DELETED: Webapp;
  WEBAPP_DRAFT_CREATED: Webapp & { draftId: string };
  WEBAPP_DRAFT_DELETED: Webapp & { draftId: string };
  WEBAPP_DOMAIN_ADDED: Webapp & { hostname: string };
  WEBAPP_DOMAIN_VERIFIED: Webapp & { hostname: string };
  WEBAPP_DOMAIN_REMOVED: Webapp & { hostname: string };
  SUPERSET_INSTANCE_CREATED: SupersetInstance;
  SUPERSET_INSTANCE_UPDATED: SupersetInstance;
  SUPERSET_INSTANCE_DELETED: SupersetInstance;
  FILE_CREATED: File;
  FILE_UPDATED: File;
  FILE_DELETED: File;
  DATASET_CREATED: Dataset;
  DATASET_UPDATED: Dataset;
  DATASET_DELETED: Dataset;
  /** `workspaceId` is the workspace that gained or lost the dataset. */
  DATASET_LINKED: Dataset & { workspaceId: string };
  DATASET_UNLINKED: Dataset & { workspaceId: string };
  DATASET_VERSION_CREATED: DatasetVersion;
  DATASET_VERSION_UPDATED: DatasetVersion;
  DATASET_VERSION_DELETED: DatasetVersion;
  DATASET_FILE_ADDED: DatasetVersion & { uri: string };
  DATASET_FILE_UPLOADED: DatasetVersion & { uri: string };
  APP_REGISTERED: App;
  APP_INSTALLED: App;
  APP_UNINSTALLED: App;
  APP_DEPLOYMENT_UPDATED: App;
  APP_UPDATE_REQUESTED: App;
  APP_UPDATE_APPROVED: App;
  APP_UPDATE_REJECTED: App;
  APP_PERMISSIONS_UPDATED: App;
  APP_SETTINGS_UPDATED: { appId: string; name: string };
  APP_CERTIFICATE_APPROVED: Certificate;
  APP_CERTIFICATE_DELETED: Certificate;
  WORKSPACE_GRANT_UPDATED: { object: string; workspaceSlugs: string[] };
  /** `workspaceSlug` is that of the webapp which triggered it. The payload is in `hook_payloads`. */
  HOOK_TRIGGERED: { name: string; correlationId: string; size: number; workspaceSlug: string | null };
  NODE_CREATED: Node;
  NODE_UPDATED: Node;
  PIPELINE_CREATED: Pipeline;
  PIPELINE_UPDATED: Pipeline;
  PIPELINE_VERSION_UPLOADED: Pipeline & { versionId: string };
  PIPELINE_DELETED: Pipeline;
  PIPELINE_RUN_CREATED: Run;
  /** A null `nodeId` takes a queued run back from its node. */
  PIPELINE_RUN_PLACED: Run & { nodeId: string | null };
  /** A message, an output or progress, from the run itself. */
  PIPELINE_RUN_REPORTED: Run;
  PIPELINE_RUN_UPDATED: Run;
  TABLE_CREATED: Table;
  TABLE_UPDATED: Table;
  TABLE_DELETED: Table;
  ROW_CREATED: Row;
  ROW_UPDATED: Row;
  ROW_DELETED: Row;
  ROWS_IMPORTED: Table & { count: number };
}

export type EventType = keyof EventData;

/** What any event's data may hold besides: work that it sets off. The API does not show it. */
export interface Routing {
  /** For these nodes' mailboxes. A null, from work that is on no node, is passed over. */
  agents?: { nodeIds: (string | null)[]; message: AgentMessage } | null;
  /** The scheduler must run a round. */
  schedule?: boolean;
}

/** After one of these, someone may no longer be allowed what they subscribed to. */
export const CHANGES_RIGHTS: ReadonlySet<EventType> = new Set([
  "WORKSPACE_DELETED",
  "MEMBER_UPDATED",
  "MEMBER_REMOVED",
  "TOKEN_REVOKED",
  "WEBAPP_UPDATED",
  "WEBAPP_DELETED",
] as const);

/** Who made a change, and through what. Empty for Veranda itself, and for a stranger who declines an invitation. */
export interface Actor {
  userId?: string | null;
  tokenId?: string;
  webappId?: string;
  runId?: string;
  appName?: string;
}

/** An event as a hub reads it. */
export type Event = {
  [Type in EventType]: {
    type: Type;
    data: EventData[Type];
    /** Its number in the hub's own order. */
    position: number;
    streamId: string;
    changedFields: string[] | null;
    userId: string | null;
    tokenId: string | null;
    webappId: string | null;
    runId: string | null;
    appName: string | null;
    requestId: string | null;
    createdAt: Date;
  };
}[EventType];
