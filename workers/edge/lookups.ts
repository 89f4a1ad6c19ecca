import type { Site, ViewerStanding } from "../../src/contracts/gateway.ts";
import type { Visit } from "./env.ts";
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

export function lookUpSite({ siteName, env, execution }: Visit): Site | null | Promise<Site | null> {
  return sites.get(siteName, () => env.API.findSite(siteName), execution);
}

export function lookUpSiteAfresh({ siteName, env }: Visit): Promise<Site | null> {
  return sites.refresh(siteName, () => env.API.findSite(siteName));
}

export function recheckSite({ siteName, env }: Visit): Promise<Site | null> {
  return sites.recheck(siteName, () => env.API.findSite(siteName));
}

export function lookUpViewer(
  { siteName, env, execution }: Visit,
  site: Site,
  cookie: string,
): ViewerStanding | Promise<ViewerStanding> {
  return viewers.get(site.id + cookie, () => env.API.checkViewer(site.id, siteName, cookie), execution);
}
