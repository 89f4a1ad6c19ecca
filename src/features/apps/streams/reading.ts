import type { JsonObject } from "@bufbuild/protobuf";
import { and, isNotNull } from "drizzle-orm";
import type { Config } from "../../../core/config.ts";
import { isAnyOf } from "../../../core/database.ts";
import type { Services } from "../../../core/services.ts";
import { sha256 } from "../../../core/tokens.ts";
import { appCertificates } from "../identity/tables.ts";
import type { Standing } from "../lifecycle.ts";
import { structOf } from "../rpc/call.ts";
import { readableValues, withManifest } from "../setting-values.ts";
import { catalogOf, readStandings } from "../store.ts";
import { type App, apps } from "../tables.ts";

export interface SettingValues {
  values: JsonObject;
  /** Stands for the values in the object's storage, where a plain hash would let a short secret be guessed. */
  digest: string;
}

/** An app as Postgres has it now. */
export interface Reading {
  certificate: { fingerprint: string; expiresAt: Date } | undefined;
  /** Absent until it has registered. */
  standing: Standing | undefined;
  /** Absent also if they cannot be decrypted. `outgoing` is by the manifest of the deployment before the newest. */
  settings: { latest: SettingValues; outgoing: SettingValues | undefined } | undefined;
  failure?: unknown;
}

async function valuesOf(config: Config, app: App): Promise<SettingValues> {
  const values = structOf(await readableValues(config, app));
  return { values, digest: sha256(`${config.signingKeys[0]}\n${JSON.stringify(values)}`) };
}

async function settingsOf(config: Config, { app, previous }: Standing): Promise<Reading["settings"]> {
  return {
    latest: await valuesOf(config, app),
    outgoing: previous ? await valuesOf(config, await withManifest(config, app, previous.manifest)) : undefined,
  };
}

export async function readApps(services: Services, names: string[]): Promise<Map<string, Reading>> {
  const { appName, fingerprint, expiresAt, approvedAt } = appCertificates;
  const [certificates, standings] = await services.db.batch([
    services.db
      .select({ appName, fingerprint, expiresAt })
      .from(appCertificates)
      .where(and(isAnyOf(appName, names), isNotNull(approvedAt))),
    readStandings(services, isAnyOf(apps.name, names)),
  ]);
  const catalog = catalogOf(standings);
  const readings = names.map(async (name): Promise<[string, Reading]> => {
    const standing = catalog.get(name);
    const known = { certificate: certificates.find((each) => each.appName === name), standing };
    try {
      return [name, { ...known, settings: standing && (await settingsOf(services.config, standing)) }];
    } catch (failure) {
      // One app's unreadable secret must not hold up the others.
      return [name, { ...known, settings: undefined, failure }];
    }
  });
  return new Map(await Promise.all(readings));
}
