import { AppState } from "../../contracts/rpc/veranda/v1/marketplace_pb.ts";
import { ADVICE } from "../advice.ts";
import { invalidSetup } from "../environment.ts";
import { migrateDown } from "../migrations/index.ts";
import { connectDatabase } from "./database.ts";
import { createManifest, hosted, prepareOffer } from "./describe.ts";
import type { Parts } from "./parts.ts";

// What an app does instead of running, when a flag says so. A pipeline may call these, so they do not keep trying.

/** Publishes the assets, and registers the manifest for a container. */
export async function registerImage(parts: Parts, image: string | undefined): Promise<void> {
  const { platform, logger } = parts.link;
  const created = await createManifest(parts);
  const definition = hosted(created.definition, { image }, parts.database.isWanted);
  const manifest = await prepareOffer(parts, created, definition);
  const { state, awaitsApproval } = await platform.marketplace.registerApp({ manifest });
  const { name, version } = definition;
  logger.info(`Registered "${name}" ${version}, with the image ${definition.image ?? "{registry}/{name}:{stage}"}.`);
  if (awaitsApproval) logger.warn(ADVICE.update(name));
  else if (state !== AppState.INSTALLED) logger.warn(ADVICE.install(name));
}

/** Undoes the latest migration. */
export async function undoMigration(parts: Parts): Promise<void> {
  const { migrations: folder } = parts.database;
  if (!folder) throw invalidSetup("This app has no migrations folder.");
  const { pool, schema } = await connectDatabase(parts);
  await migrateDown({ pool, schema, folder, logger: parts.link.logger }).finally(() => pool.end());
}
