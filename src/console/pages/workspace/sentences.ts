import type { SystemEventType } from "../../api/operations.generated.ts";

/** What the actor did. `{name}` stands for that property of the event's data. */
export const SENTENCES: Record<SystemEventType, string> = {
  APP_CERTIFICATE_APPROVED: "approved a certificate of the app {name}",
  APP_CERTIFICATE_DELETED: "deleted a certificate of the app {name}",
  APP_DEPLOYMENT_UPDATED: "updated the deployment of the app {name}",
  APP_INSTALLED: "installed the app {name}",
  APP_PERMISSIONS_UPDATED: "changed the permissions of the app {name}",
  APP_REGISTERED: "registered version {version} of the app {name}",
  APP_SETTINGS_UPDATED: "changed the settings of the app {name}",
  APP_UNINSTALLED: "uninstalled the app {name}",
  APP_UPDATE_APPROVED: "approved an update of the app {name}",
  APP_UPDATE_REJECTED: "rejected an update of the app {name}",
  APP_UPDATE_REQUESTED: "registered an update of the app {name} that needs approval",
  DATASET_CREATED: "created the dataset {name}",
  DATASET_DELETED: "deleted the dataset {name}",
  DATASET_FILE_ADDED: "added {uri} to the dataset {name}",
  DATASET_FILE_UPLOADED: "uploaded {uri} for the dataset {name}",
  DATASET_LINKED: "shared the dataset {name} between workspaces",
  DATASET_UNLINKED: "stopped sharing the dataset {name} between workspaces",
  DATASET_UPDATED: "edited the dataset {name}",
  DATASET_VERSION_CREATED: "added a version to the dataset {name}",
  DATASET_VERSION_DELETED: "deleted a version of the dataset {name}",
  DATASET_VERSION_UPDATED: "edited a version of the dataset {name}",
  FILE_CREATED: "created {key}",
  FILE_DELETED: "deleted {key}",
  FILE_UPDATED: "replaced {key}",
  HOOK_TRIGGERED: "triggered the hook {name}",
  INVITATION_CREATED: "invited {email} as {role}",
  INVITATION_DECLINED: "declined the invitation for {email}",
  INVITATION_DELETED: "withdrew the invitation for {email}",
  MEMBER_ADDED: "joined as {role}, with the address {email}",
  MEMBER_REMOVED: "removed {email} from the workspace",
  MEMBER_UPDATED: "gave {email} the role {role}",
  NODE_CREATED: "created the node {name}",
  NODE_UPDATED: "updated the node {name}, which is {status}",
  PIPELINE_CREATED: "created the pipeline {name}",
  PIPELINE_DELETED: "deleted the pipeline {name}",
  PIPELINE_RUN_CREATED: "started a run of {name}",
  PIPELINE_RUN_PLACED: "chose the node for a run of {name}",
  PIPELINE_RUN_REPORTED: "reported on a run of {name}",
  PIPELINE_RUN_UPDATED: "marked a run of {name} as {status}",
  PIPELINE_UPDATED: "edited the pipeline {name}",
  PIPELINE_VERSION_UPLOADED: "uploaded a version of the pipeline {name}",
  ROWS_IMPORTED: "imported {count} rows into the table {table}",
  ROW_CREATED: "added the row {rowId} to the table {table}",
  ROW_DELETED: "deleted the row {rowId} from the table {table}",
  ROW_UPDATED: "edited the row {rowId} of the table {table}",
  SESSION_ENDED: "ended a session",
  USER_CREATED: "created the account {email}",
  USER_DEACTIVATED: "deactivated {email}",
  USER_REACTIVATED: "reactivated {email}",
  RESET_LINK_CREATED: "made a reset link for {email}",
  RESET_LINK_USED: "used a reset link",
  IDENTITY_LINKED: "linked single sign-on to {email}",
  IDENTITY_UNLINKED: "unlinked single sign-on from {email}",
  SUPERSET_INSTANCE_CREATED: "added the Superset instance {name}",
  SUPERSET_INSTANCE_DELETED: "removed the Superset instance {name}",
  SUPERSET_INSTANCE_UPDATED: "edited the Superset instance {name}",
  TABLE_CREATED: "created the table {table}",
  TABLE_DELETED: "dropped the table {table}",
  TABLE_UPDATED: "changed the table {table}",
  TOKEN_CREATED: "created the token {name}",
  TOKEN_REVOKED: "revoked the token {name}",
  USER_UPDATED: "changed the installation rights of {email}",
  WEBAPP_CREATED: "created the webapp {name}",
  WEBAPP_DELETED: "deleted the webapp {name}",
  WEBAPP_DOMAIN_ADDED: "added the domain {hostname} to the webapp {name}",
  WEBAPP_DOMAIN_REMOVED: "removed the domain {hostname} from the webapp {name}",
  WEBAPP_DOMAIN_VERIFIED: "verified the domain {hostname} of the webapp {name}",
  WEBAPP_DRAFT_CREATED: "saved a draft of the webapp {name}",
  WEBAPP_DRAFT_DELETED: "discarded a draft of the webapp {name}",
  WEBAPP_PUBLISHED: "published a version of the webapp {name}",
  WEBAPP_UPDATED: "edited the webapp {name}",
  WORKSPACE_CREATED: "created the workspace",
  WORKSPACE_DELETED: "deleted the workspace",
  WORKSPACE_GRANT_UPDATED: "changed which workspaces may use {object}",
  WORKSPACE_UPDATED: "edited the workspace",
};

/** The filter's choices, each with the types that it keeps. */
export const TOPICS: Record<string, RegExp> = {
  Webapps: /^(WEBAPP|SUPERSET)_/,
  Files: /^FILE_/,
  Datasets: /^DATASET_/,
  Tables: /^(TABLE|ROWS?)_/,
  Pipelines: /^PIPELINE_(?!RUN)/,
  Runs: /^PIPELINE_RUN_(CREATED|UPDATED)/,
  "Members and invitations": /^(MEMBER|INVITATION)_/,
  Tokens: /^TOKEN_/,
  "Workspace settings": /^WORKSPACE_/,
  Deletions: /_(DELETED|REMOVED|REVOKED)$/,
};

export function typesOf(topic: string): SystemEventType[] | undefined {
  const pattern = TOPICS[topic];
  return pattern && (Object.keys(SENTENCES) as SystemEventType[]).filter((type) => pattern.test(type));
}

const FIELD_NAMES: Record<string, string> = {
  allowedOperations: "API access",
  dockerImage: "image",
  isPublic: "visibility",
  singlePage: "single-page fallback",
};

export const fieldName = (field: string) =>
  FIELD_NAMES[field] ?? field.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);

interface Told {
  type: SystemEventType;
  data: unknown;
  actor: { id: string; displayName: string } | null;
}

const STATUS_WORDS: Record<string, string> = { success: "succeeded", terminating: "stopping" };

function wordFor(name: string, value: unknown): string {
  const text = String(value ?? "with no name");
  if (name === "status") return STATUS_WORDS[text] ?? text.toLowerCase();
  return name === "role" ? text.toLowerCase() : text;
}

/** Names and words in turn, beginning with the actor's name. */
export function sentenceOf({ type, data, actor }: Told): string[] {
  const facts = data as Record<string, unknown>;
  const nobody = /^(INVITATION|DATASET)_/.test(type) ? "Someone" : "Veranda";
  const who = actor?.displayName ?? (type === "RESET_LINK_CREATED" ? "The operator" : nobody);
  if (type === "MEMBER_REMOVED" && facts.userId === actor?.id) return [who, " left the workspace"];
  // A tab that was opened before an upgrade may meet a newer type.
  const sentence = SENTENCES[type] ?? `caused the event ${type}`;
  return [
    who,
    ...` ${sentence}`.split(/\{(\w+)\}/).map((part, place) => (place % 2 ? wordFor(part, facts[part]) : part)),
  ];
}
