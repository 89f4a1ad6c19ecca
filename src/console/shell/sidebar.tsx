import {
  Activity,
  AppWindow,
  Boxes,
  Building2,
  ChevronsUpDown,
  Database,
  Folder,
  House,
  KeyRound,
  type LucideIcon,
  MailWarning,
  ScrollText,
  Server,
  Settings,
  Table2,
  UserCog,
  Users,
  Workflow,
} from "lucide-preact";
import { useEffect } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { Avatar } from "../components/avatar.tsx";
import { Menu, MenuItem } from "../components/menu.tsx";
import { AppLinks } from "../pages/apps/links.tsx";
import { recall, remember } from "../preferences.ts";
import { useSession, type Workspace } from "./context.ts";
import { UserMenu } from "./user-menu.tsx";

type Entry = [segment: string, name: string, icon: LucideIcon, needs?: "canEdit" | "canAdmin"];

const WORKSPACE_ENTRIES: Entry[] = [
  ["webapps", "Web Apps", AppWindow],
  ["tables", "Tables", Table2],
  ["files", "Files", Folder],
  ["datasets", "Datasets", Database],
  ["pipelines", "Pipelines", Workflow],
  ["members", "Members", Users],
  ["tokens", "Tokens", KeyRound, "canEdit"],
  ["audit", "Audit log", ScrollText, "canAdmin"],
  ["settings", "Settings", Settings, "canAdmin"],
];

const ADMIN_ENTRIES: Entry[] = [
  ["apps", "Apps", Boxes],
  ["nodes", "Nodes", Server],
  ["users", "Users", UserCog],
  ["workspaces", "Workspaces", Building2],
  ["dead-letters", "Dead letters", MailWarning],
  ["monitoring", "Monitoring", Activity],
];

function Links({ base, entries }: { base: string; entries: Entry[] }) {
  const path = useLocation().path.replace(/\/new-(webapp|table)$/, "/$1s");
  return entries.map(([segment, name, Icon]) => {
    const href = `${base}/${segment}`;
    const isHere = path === href || path.startsWith(`${href}/`);
    return (
      <a key={segment} href={href} aria-current={isHere ? "page" : undefined}>
        <Icon /> {name}
      </a>
    );
  });
}

function Switcher({ current, workspaces }: { current: Workspace; workspaces: Workspace[] }) {
  const face = (
    <>
      <Avatar name={current.name} />
      <span class="clipped">{current.name}</span>
      <ChevronsUpDown />
    </>
  );
  return (
    <Menu label={`Workspace: ${current.name}`} face={face} class="switcher">
      {workspaces.map(({ slug, name }) => (
        <MenuItem key={slug} href={`/workspaces/${slug}/webapps`} isChosen={slug === current.slug}>
          {name}
        </MenuItem>
      ))}
    </Menu>
  );
}

/** The workspace in the path, or else the one visited last. */
export function useNearestWorkspace(): Workspace | undefined {
  const { workspace, workspaces } = useSession();
  useEffect(() => workspace && remember("workspace", workspace.slug), [workspace?.slug]);
  return workspace ?? workspaces.find(({ slug }) => slug === recall("workspace")) ?? workspaces[0];
}

export function Sidebar() {
  const { workspaces, isAdmin } = useSession();
  const current = useNearestWorkspace();
  return (
    <>
      <nav aria-label="Main">
        <Links base="" entries={[["", "Home", House]]} />
        {current && (
          <>
            <Switcher current={current} workspaces={workspaces} />
            <Links
              base={`/workspaces/${current.slug}`}
              entries={WORKSPACE_ENTRIES.filter(([, , , needs]) => !needs || current[needs])}
            />
          </>
        )}
        <AppLinks />
        {isAdmin && (
          <>
            <p class="eyebrow">Installation</p>
            <Links base="/admin" entries={ADMIN_ENTRIES} />
          </>
        )}
      </nav>
      <UserMenu />
    </>
  );
}
