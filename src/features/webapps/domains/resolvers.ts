import { outcome } from "../../../core/outcome.ts";
import type { Resolvers } from "../../../core/resolver-types.generated.ts";
import { addDomain, listDomains, recordsFor, removeDomain, verifyDomain } from "./domains.ts";

export const resolvers: Resolvers = {
  Mutation: {
    addWebappDomain: (_, { input }, ctx, info) => outcome(info, async () => ({ domain: await addDomain(ctx, input) })),
    verifyWebappDomain: (_, { input }, ctx, info) =>
      outcome(info, async () => ({ domain: await verifyDomain(ctx, input.id) })),
    removeWebappDomain: (_, { input }, ctx, info) => outcome(info, () => removeDomain(ctx, input.id)),
  },
  Webapp: {
    domains: ({ id }, _, ctx) => listDomains(ctx, id),
  },
  WebappDomain: {
    url: ({ hostname }, _, { config }) => `${config.hosts.webappOrigin(hostname)}/`,
    records: (domain, _, ctx) => recordsFor(ctx, domain),
  },
};
