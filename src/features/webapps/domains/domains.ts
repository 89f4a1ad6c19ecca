import { and, count, eq, isNotNull, ne, sql } from "drizzle-orm";
import { LIMITS } from "../../../contracts/limits.ts";
import { requireRow } from "../../../core/access.ts";
import type { Context } from "../../../core/context.ts";
import { refuseIf } from "../../../core/database.ts";
import { present, Refusal } from "../../../core/errors.ts";
import { loadRow } from "../../../core/loaders.ts";
import { allChildrenOf } from "../../../core/paging.ts";
import type { AddWebappDomainInput, DnsRecord } from "../../../core/resolver-types.generated.ts";
import { stillThere } from "../../../core/rows.ts";
import { commitChange } from "../../workspaces/changes.ts";
import { type Webapp, type WebappDomain, webappDomains, webapps } from "../tables.ts";
import { requireWebapp } from "../webapps.ts";
import { textRecords } from "./dns.ts";
import { cleanHostname, proofName } from "./hostnames.ts";

const noSuchDomain = (): Refusal => new Refusal("DOMAIN_NOT_FOUND", "None of your webapps has that domain.");

/** A row's id is random, so a record left over from an earlier claim proves nothing for a later one. */
const proofOf = ({ id }: WebappDomain): string => `veranda-verification=${id}`;

const about = ({ id, name }: Webapp, hostname: string) => ({ webappId: id, name, hostname });

export function listDomains(ctx: Context, webappId: string): Promise<WebappDomain[]> {
  const listing = {
    name: "domains",
    table: webappDomains,
    parent: "webappId" as const,
    orderBy: [webappDomains.hostname],
  };
  return allChildrenOf(ctx, listing, webappId, LIMITS.webappDomains);
}

export async function recordsFor(ctx: Context, domain: WebappDomain): Promise<DnsRecord[]> {
  const { subdomain } = present(await loadRow(ctx, webapps, domain.webappId));
  return [
    { type: "TXT", name: proofName(domain.hostname), value: proofOf(domain) },
    { type: "CNAME", name: domain.hostname, value: new URL(ctx.config.hosts.webappOrigin(subdomain)).hostname },
  ];
}

export async function addDomain(ctx: Context, input: AddWebappDomainInput): Promise<WebappDomain> {
  const webapp = await requireWebapp(ctx, input.webappId, "ADMIN");
  const hostname = cleanHostname(input.hostname, ctx.config.hosts);
  const domains = ctx.db.select({ total: count() }).from(webappDomains).where(eq(webappDomains.webappId, webapp.id));
  const tooMany = new Refusal("LIMIT_EXCEEDED", `A webapp has at most ${LIMITS.webappDomains} domains. Remove one.`);
  const [[domain]] = await commitChange(ctx, {
    workspaceId: webapp.workspaceId,
    checks: [refuseIf(ctx, sql`${domains} >= ${LIMITS.webappDomains}`, tooMany)],
    events: [{ type: "WEBAPP_DOMAIN_ADDED", data: about(webapp, hostname) }],
    writes: [ctx.db.insert(webappDomains).values({ webappId: webapp.id, hostname }).returning()],
    conflicts: { webapp_domains_unique: new Refusal("ALREADY_EXISTS", `This webapp has ${hostname} already.`) },
  });
  return present(domain);
}

async function requireDomain(ctx: Context, id: string): Promise<{ domain: WebappDomain; webapp: Webapp }> {
  const domain = await loadRow(ctx, webappDomains, id);
  const webapp = requireRow(ctx, await loadRow(ctx, webapps, domain?.webappId), "ADMIN", noSuchDomain());
  return { domain: present(domain), webapp };
}

export async function verifyDomain(ctx: Context, id: string): Promise<WebappDomain> {
  const { domain, webapp } = await requireDomain(ctx, id);
  if (domain.verifiedAt) return domain;
  const { hostname } = domain;
  if (!(await textRecords(ctx.config, proofName(hostname))).includes(proofOf(domain))) {
    const message = `${proofName(hostname)} has no TXT record "${proofOf(domain)}". Add it. A new record can take an hour to show.`;
    throw new Refusal("RECORD_NOT_FOUND", message);
  }
  // Whoever controls the DNS now has the last word, so a claim that was left behind cannot hold a name for ever.
  const isRival = and(
    eq(webappDomains.hostname, hostname),
    isNotNull(webappDomains.verifiedAt),
    ne(webappDomains.id, id),
  );
  const [, [verified]] = await commitChange(ctx, {
    workspaceId: webapp.workspaceId,
    checks: [
      ctx.db.execute(sql`select pg_advisory_xact_lock(hashtext(${proofName(hostname)}))`),
      stillThere(ctx, webappDomains, id, noSuchDomain()),
    ],
    events: [
      {
        type: "WEBAPP_DOMAIN_REMOVED",
        each: sql`${webappDomains} join ${webapps} on ${webapps.id} = ${webappDomains.webappId}`,
        when: isRival,
        streams: sql`array[${webapps.workspaceId}]`,
        data: { webappId: sql`${webapps.id}`, name: sql`${webapps.name}`, hostname },
      },
      { type: "WEBAPP_DOMAIN_VERIFIED", data: about(webapp, hostname) },
    ],
    writes: [
      ctx.db.delete(webappDomains).where(isRival),
      ctx.db.update(webappDomains).set({ verifiedAt: sql`now()` }).where(eq(webappDomains.id, id)).returning(),
    ],
  });
  return present(verified);
}

export async function removeDomain(ctx: Context, id: string): Promise<void> {
  const { domain, webapp } = await requireDomain(ctx, id);
  await commitChange(ctx, {
    workspaceId: webapp.workspaceId,
    checks: [stillThere(ctx, webappDomains, id, noSuchDomain())],
    events: [{ type: "WEBAPP_DOMAIN_REMOVED", data: about(webapp, domain.hostname) }],
    writes: [ctx.db.delete(webappDomains).where(eq(webappDomains.id, id))],
  });
}
