import { isDeepStrictEqual } from "node:util";
import type { EventDraft } from "../../events/drafts.ts";
import type { EventData } from "../../events/types.ts";
import { desiredOn } from "./desired.ts";
import { assignments, messageOf, type Standing } from "./lifecycle.ts";

export const STATE_EVENTS = [
  "APP_REGISTERED",
  "APP_INSTALLED",
  "APP_UNINSTALLED",
  "APP_DEPLOYMENT_UPDATED",
  "APP_UPDATE_REQUESTED",
  "APP_UPDATE_APPROVED",
  "APP_UPDATE_REJECTED",
  "APP_PERMISSIONS_UPDATED",
] as const;

/** One change to one app. Without a type, it has an event only if someone could see or must act on the difference. */
export interface Step {
  after: Standing;
  type?: (typeof STATE_EVENTS)[number] | "APP_SETTINGS_UPDATED";
  /** The keys of the settings that changed. Never their values. */
  changedFields?: string[];
}

export type AppSnapshot = EventData["APP_DEPLOYMENT_UPDATED"];

export function snapshotOf({ app, current: newest }: Standing): AppSnapshot {
  const current = app.manifest.external ? null : newest;
  return {
    appId: app.id,
    name: app.name,
    version: app.manifest.version,
    state: app.state,
    installedAt: app.installedAt?.toISOString() ?? null,
    deployment: current && {
      id: current.id,
      state: current.state,
      nodeId: current.nodeId,
      digest: current.digest,
      message: messageOf(current),
      restarts: current.restarts,
    },
  };
}

const nodesOf = (standing?: Standing): string[] =>
  standing ? [...assignments(standing).keys(), ...standing.app.removals.map(({ nodeId }) => nodeId)] : [];

/** The nodes whose desired state the change alters. */
function concerned(before: Standing | undefined, after: Standing): string[] {
  return [...new Set([...nodesOf(before), ...nodesOf(after)])].filter(
    (nodeId) => !before || !isDeepStrictEqual(desiredOn(nodeId, [before]), desiredOn(nodeId, [after])),
  );
}

function hintOf({ app, current }: Standing): string {
  if (app.state !== "INSTALLED") return "app.uninstalled";
  return current?.reason === "install" && current.state === "pending" ? "app.installed" : "app.updated";
}

export function eventsOf(before: Standing | undefined, { after, type, changedFields }: Step): EventDraft[] {
  const snapshot = snapshotOf(after);
  const nodeIds = concerned(before, after);
  const isVisible = !before || !isDeepStrictEqual(snapshotOf(before), snapshot);
  if (!type && !isVisible && nodeIds.length === 0) return [];

  const { app, current } = after;
  // These start nothing that waits, and free no room.
  const isUnderWay = !type && current?.nodeId && ["pending", "pulling", "creating"].includes(current.state);
  const message = { type: hintOf(after), AppName: app.name, AppID: app.id };
  const data = {
    ...snapshot,
    ...(nodeIds.length > 0 && { agents: { nodeIds, message } }),
    ...(!isUnderWay && { schedule: true }),
  };
  if (type !== "APP_SETTINGS_UPDATED") return [{ type: type ?? "APP_DEPLOYMENT_UPDATED", data }];
  const update: EventDraft = {
    type,
    data: { appId: app.id, name: app.name, schedule: true },
    changedFields: changedFields ?? [],
  };
  return isVisible ? [update, { type: "APP_DEPLOYMENT_UPDATED", data }] : [update];
}
