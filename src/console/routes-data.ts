import type { Routes } from "./shell/route.ts";

/**
 * The pages for a workspace's data and people, and for admins. The shell has checked the `:workspace` of a path, and
 * that `/admin` is asked for by an installation admin.
 */
export const DATA_ROUTES: Routes = {};
