import { baseName, canonicalPath } from "../../contracts/paths.ts";
import type { SubscriptionFileChangedArgs } from "../../core/resolver-types.generated.ts";
import { type ChangeKind, type Feed, workspaceHub } from "../../events/feed.ts";
import { pathOf } from "./keys.ts";
import type { ShownObject } from "./tables.ts";

interface FileChange {
  kind: ChangeKind;
  key: string;
  object: ShownObject | null;
}

const KINDS = { FILE_CREATED: "CREATED", FILE_UPDATED: "UPDATED", FILE_DELETED: "DELETED" } as const;

export const fileChanged: Feed<SubscriptionFileChangedArgs, FileChange> = {
  hub: workspaceHub,
  select(event, args) {
    if (event.type !== "FILE_CREATED" && event.type !== "FILE_UPDATED" && event.type !== "FILE_DELETED") return;
    const kind = KINDS[event.type];
    const { key, size, contentType } = event.data;
    const isFolder = key.endsWith("/");
    const prefix = canonicalPath(args.prefix ?? "").replace(/^\//, "");
    // A folder's deletion is the only event of all that was in it.
    const takesPrefix = kind === "DELETED" && isFolder && prefix.startsWith(key);
    if (!key.startsWith(prefix) && !takesPrefix) return;
    if (kind === "DELETED") return { kind, key, object: null };

    const path = pathOf(key);
    const facts = { path, name: baseName(path), size, contentType, updatedAt: event.createdAt };
    return { kind, key, object: { ...facts, workspaceId: event.streamId, type: isFolder ? "DIRECTORY" : "FILE" } };
  },
};
