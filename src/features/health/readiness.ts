import type { SchemaState } from "../../contracts/health.ts";
import { Recent } from "../../contracts/proxying/recent.ts";
import { describeMissing } from "../../core/bindings.ts";
import { BadSettings } from "../../core/config.ts";
import type { Services } from "../../core/services.ts";
import { describePending, readSchemaState } from "./schema-state.ts";
import { inTime } from "./timing.ts";

/** Migrations are never undone, so an isolate that has seen them all need not ask again. */
let isMigrated = false;
/** Until then, a burst shares one question, and it is put again about once a second. */
const recent = new Recent<SchemaState | null>(1);

/** Asks Postgres, whatever this isolate knows, and lets the answer count for its later requests. */
export async function checkSchema(services: Services): Promise<SchemaState> {
  const state = await readSchemaState(services);
  isMigrated = state.pending.length === 0;
  return state;
}

export function requireBindings({ bindings: { missingVital } }: Services): void {
  if (missingVital.length > 0) throw new BadSettings(describeMissing(missingVital));
}

export function requireMigrated(state: SchemaState | null): void {
  if (state?.pending.length) throw new BadSettings(describePending(state));
}

/** Runs `act` unless a binding or a migration is missing. Once the isolate knows, this adds not even a promise. */
export function whenReady<Result>(services: Services, act: () => Result | Promise<Result>): Result | Promise<Result> {
  requireBindings(services);
  return isMigrated ? act() : afterAsking(services, act);
}

async function afterAsking<Result>(services: Services, act: () => Result | Promise<Result>): Promise<Result> {
  // If Postgres does not tell, the request goes on: it needs no database, or fails for that reason itself.
  requireMigrated(await recent.get(services, "", () => inTime(checkSchema(services)).catch(() => null)));
  return act();
}
