/** What a webapp can be granted, each in the words shown to authors. */
export const SCOPE_DESCRIPTIONS = {
  USER_READ: "See who the viewer is, and the workspace's name and description",
  PIPELINES_READ: "See pipelines, their versions and their runs",
  PIPELINES_RUN: "Start and stop pipeline runs",
  FILES_READ: "List, read and download the workspace's files",
  FILES_WRITE: "Write, upload and delete the workspace's files",
  DATASETS_READ: "See datasets and download their files",
  DATASETS_WRITE: "Create, change and delete datasets and their versions",
  TABLES_READ: "Read the rows of the tables granted to the webapp",
  TABLES_WRITE: "Add, change and delete rows of the tables granted to the webapp",
  APPS_CALL: "Call the apps' hooks and activities that an admin has opened to the workspace",
} as const;

export type Scope = keyof typeof SCOPE_DESCRIPTIONS;

export const SCOPES = Object.keys(SCOPE_DESCRIPTIONS) as Scope[];

export function isScope(value: string): value is Scope {
  return Object.hasOwn(SCOPE_DESCRIPTIONS, value);
}
