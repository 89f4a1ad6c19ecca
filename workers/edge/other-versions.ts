import type { Site } from "../../src/contracts/gateway.ts";
import type { SiteFile } from "../../src/contracts/manifest.ts";
import { findFile } from "./blobs.ts";
import type { Visit } from "./env.ts";
import { recheckSite } from "./lookups.ts";

async function findAmong(visit: Visit, site: Site, manifests: string[][], path: string): Promise<SiteFile | undefined> {
  for (const manifest of manifests) {
    const file = await findFile(visit, site, path, manifest);
    if (file) return file;
  }
  return undefined;
}

/**
 * A hashed asset for a page of another version than the one remembered here. The page may be older, in a tab that was
 * left open. Or it may be newer, from an isolate that has learnt of a deploy before this one.
 */
export async function findInOtherVersions(visit: Visit, site: Site, path: string): Promise<SiteFile | undefined> {
  const earlier = await findAmong(visit, site, site.earlier, path);
  if (earlier) return earlier;
  const latest = await recheckSite(visit);
  // The viewer was let in to `site`, which says nothing of a webapp that has gone private or taken over the host.
  if (latest?.id !== site.id || latest.isPublic !== site.isPublic) return undefined;
  return findAmong(visit, latest, [latest.shards, ...latest.earlier], path);
}
