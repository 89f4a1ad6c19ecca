import { includesPermission, type Permission } from "../../../contracts/app-permissions.ts";
import { requireInstallationAdmin } from "../../../core/access.ts";
import type { AppCaller, Caller } from "../../../core/caller.ts";
import { Refusal } from "../../../core/errors.ts";

interface Asking {
  caller: Caller;
}

export const forbidden = (code: string, message: string): Refusal => new Refusal(code, message, { status: 403 });

export function requireAppCaller({ caller }: Asking): AppCaller {
  if (caller.kind === "app") return caller;
  throw new Refusal("SIGNATURE_MISSING", "Only an app makes this call. Sign it with the app's key.", { status: 401 });
}

/** Lets through the app of this name, and installation admins. */
export function requireAuthorityOver({ caller }: Asking, name: string, doing: string): void {
  if (caller.kind !== "app") requireInstallationAdmin({ caller }, doing);
  else if (caller.name !== name) {
    const other = JSON.stringify(name.slice(0, 100));
    throw forbidden(
      "NAME_MISMATCH",
      `This call is signed as "${caller.name}", but is about ${other}. An app acts only for itself.`,
    );
  }
}

export function requirePermission(
  app: Pick<AppCaller, "name" | "isInstalled" | "permissions">,
  needed: Permission,
): void {
  if (includesPermission(app.permissions, needed)) return;
  if (!app.isInstalled)
    throw forbidden(
      "NOT_INSTALLED",
      `"${app.name}" is not installed, so it holds no permission. Have an admin install it.`,
    );
  const fix = "Ask for that in the manifest's permissions, and have an admin grant it.";
  throw forbidden("NOT_GRANTED", `"${app.name}" does not hold "${needed.relation} ${needed.object}". ${fix}`);
}
