import type { WorkspaceMembershipRole as Role } from "../../api/operations.generated.ts";

export type { Role };

export const ROLES: Record<Role, { name: string; may: string }> = {
  VIEWER: { name: "Viewer", may: "Opens webapps, reads files and datasets, and starts runs." },
  EDITOR: { name: "Editor", may: "Also publishes webapps, and changes files, datasets and pipelines." },
  ADMIN: { name: "Admin", may: "Also manages the members and the workspace itself." },
};

export const ALL_ROLES = Object.keys(ROLES) as Role[];
