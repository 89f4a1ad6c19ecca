import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import { SCOPES, type Scope } from "../../contracts/scopes.ts";
import { Refusal } from "../../core/errors.ts";
import { cleanDescription, cleanName } from "../../core/text.ts";
import type { Webapp } from "./tables.ts";

export interface SettingsInput {
  name?: string | null;
  description?: string | null;
  icon?: string | null;
  isPublic?: boolean | null;
  singlePage?: boolean | null;
  allowedOperations?: readonly Scope[] | null;
}

/** Columns of `webapps`. Undefined keeps the value. */
export type Settings = Partial<
  Pick<
    Webapp,
    | "name"
    | "description"
    | "icon"
    | "isPublic"
    | "scopes"
    | "singlePage"
    | "type"
    | "iframeUrl"
    | "supersetInstanceId"
    | "supersetDashboardId"
  >
>;

function cleanIcon(icon: string | null | undefined): string | null | undefined {
  if (!icon) return icon === undefined ? undefined : null;
  if (icon.length <= LIMITS.iconBytes && /^data:image\/[\w.+-]+;base64,[\w+/=]+$/.test(icon)) return icon;
  const message = `The icon must be a "data:image/…;base64," URL of at most ${formatBytes(LIMITS.iconBytes)}.`;
  throw new Refusal("INVALID_INPUT", message);
}

export function cleanSettings({
  name,
  description,
  icon,
  isPublic,
  singlePage,
  allowedOperations,
}: SettingsInput): Settings {
  return {
    name: name == null ? undefined : cleanName(name),
    description: cleanDescription(description),
    icon: cleanIcon(icon),
    isPublic: isPublic ?? undefined,
    singlePage: singlePage ?? undefined,
    scopes: allowedOperations ? SCOPES.filter((scope) => allowedOperations.includes(scope)) : undefined,
  };
}

/** What a version or a draft is called, if the author said. */
export function cleanMessage(given: string | null | undefined): string | undefined {
  return cleanDescription(given, "The message")?.trim() || undefined;
}
