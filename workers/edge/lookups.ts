import type { Site, ViewerStanding } from "../../src/contracts/gateway.ts";
import { idOf, type Visit } from "./env.ts";
import { MEMORY } from "./memory.ts";
import { RecentAnswers } from "./recent-answers.ts";

const sites = new RecentAnswers<Site | null>({
  maxBytes: MEMORY.sites,
  bytesOf: (site) =>
    600 +
    100 * (site ? site.shards.length + site.earlier.flat().length : 0) +
    2 * JSON.stringify(site?.embed?.url ?? site?.app ?? "").length,
  outlivesOutage: (site) => site?.isPublic ?? false,
});

const viewers = new RecentAnswers<ViewerStanding>({
  maxBytes: MEMORY.viewers,
  bytesOf: () => 150,
  outlivesOutage: () => false,
});

const askSite = (visit: Visit) => () => visit.env.API.findSite(visit.siteName, idOf(visit));

export function lookUpSite(visit: Visit): Site | null | Promise<Site | null> {
  return sites.get(visit.siteName, askSite(visit), visit.execution);
}

export function lookUpSiteAfresh(visit: Visit): Promise<Site | null> {
  return sites.refresh(visit.siteName, askSite(visit));
}

export function recheckSite(visit: Visit): Promise<Site | null> {
  return sites.recheck(visit.siteName, askSite(visit));
}

export function lookUpViewer(visit: Visit, site: Site, cookie: string): ViewerStanding | Promise<ViewerStanding> {
  const { siteName, env, execution } = visit;
  return viewers.get(site.id + cookie, () => env.API.checkViewer(site.id, siteName, cookie, idOf(visit)), execution);
}
