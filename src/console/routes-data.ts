import type { Routes } from "./shell/route.ts";

// One loader for all of a page's tabs, so that moving between them keeps the page.
const dataset = async () => (await import("./pages/datasets/page.tsx")).DatasetPage;
const table = async () => (await import("./pages/tables/page.tsx")).TablePage;
const pipeline = async () => (await import("./pages/pipelines/page.tsx")).PipelinePage;
const app = async () => (await import("./pages/admin/apps/page.tsx")).AppPage;

/**
 * The pages for a workspace's data and people, and for admins. The shell has checked the `:workspace` of a path, and
 * that `/admin` is asked for by an installation admin.
 */
export const DATA_ROUTES: Routes = {
  "/workspaces/:workspace/tables": async () => (await import("./pages/tables/list.tsx")).TablesPage,
  "/workspaces/:workspace/new-table": async () => (await import("./pages/tables/page.tsx")).NewTablePage,
  "/workspaces/:workspace/tables/:table": table,
  "/workspaces/:workspace/tables/:table/:tab": table,
  "/workspaces/:workspace/files": async () => (await import("./pages/files/page.tsx")).FilesPage,
  "/workspaces/:workspace/datasets": async () => (await import("./pages/datasets/list.tsx")).DatasetsPage,
  "/workspaces/:workspace/datasets/:dataset": dataset,
  "/workspaces/:workspace/datasets/:dataset/:tab": dataset,
  "/workspaces/:workspace/pipelines": async () => (await import("./pages/pipelines/list.tsx")).PipelinesPage,
  "/workspaces/:workspace/pipelines/:pipeline": pipeline,
  "/workspaces/:workspace/pipelines/:pipeline/:tab": pipeline,
  "/workspaces/:workspace/pipelines/:pipeline/runs/:run": async () =>
    (await import("./pages/pipelines/run-page.tsx")).RunPage,
  "/workspaces/:workspace/members": async () => (await import("./pages/workspace/members.tsx")).MembersPage,
  "/workspaces/:workspace/tokens": async () => (await import("./pages/workspace/tokens.tsx")).TokensPage,
  "/workspaces/:workspace/audit": async () => (await import("./pages/workspace/audit.tsx")).AuditPage,
  "/workspaces/:workspace/settings": async () => (await import("./pages/workspace/settings.tsx")).SettingsPage,
  "/admin/apps": async () => (await import("./pages/admin/apps/list.tsx")).AppsPage,
  "/admin/apps/:app": app,
  "/admin/apps/:app/:tab": app,
  "/admin/nodes": async () => (await import("./pages/admin/nodes.tsx")).NodesPage,
  "/admin/users": async () => (await import("./pages/admin/users.tsx")).UsersPage,
  "/admin/workspaces": async () => (await import("./pages/admin/workspaces.tsx")).WorkspacesPage,
  "/admin/dead-letters": async () => (await import("./pages/admin/dead-letters.tsx")).DeadLettersPage,
  "/admin/monitoring": async () => (await import("./pages/admin/monitoring/page.tsx")).MonitoringPage,
};
