import type { Site, ViewerStanding } from "../../src/contracts/gateway.ts";
import type { Visit } from "./env.ts";
import { MEMORY } from "./memory.ts";
import { RecentAnswers } from "./recent-answers.ts";

const sites = new RecentAnswers<Site | null>({
  maxBytes: MEMORY.sites,
  bytesOf: (site) => 600 + 100 * (site?.shards.length ?? 0),
  outlivesOutage: (site) => site?.isPublic ?? false,
});

const viewers = new RecentAnswers<ViewerStanding>({
  maxBytes: MEMORY.viewers,
  bytesOf: () => 150,
  outlivesOutage: () => false,
});

export function lookUpSite({ subdomain, env, execution }: Visit): Site | null | Promise<Site | null> {
  return sites.get(subdomain, () => env.API.findSite(subdomain), execution);
}

export function lookUpSiteAfresh({ subdomain, env }: Visit): Promise<Site | null> {
  return sites.refresh(subdomain, () => env.API.findSite(subdomain));
}

export function lookUpViewer(
  { subdomain, env, execution }: Visit,
  site: Site,
  cookie: string,
): ViewerStanding | Promise<ViewerStanding> {
  return viewers.get(site.id + cookie, () => env.API.checkViewer(site.id, subdomain, cookie), execution);
}
