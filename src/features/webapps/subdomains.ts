import type { Hosts } from "../../contracts/hosts.ts";
import { Refusal } from "../../core/errors.ts";
import { withSuffix } from "../../core/text.ts";

const MAX_LENGTH = 63;

/** OpenHEXA's reserved names, so that a webapp can move between the two, and Veranda's own. */
const RESERVED = new Set(
  `abuse account accounts admin alertmanager analytics api app argocd assets auth autoconfig autodiscover backup beta
  blog cache canary cd cdn certs ci console dashboard database db demo deploy dev dhis2 dns docs elasticsearch email
  ftp gateway git gitlab grafana health help iaso imap ingress internal intranet jaeger jenkins kafka kibana ldap
  localhost login logs mail media metrics minio mongo monitoring mx mysql nmdr noreply ns1 ns2 ns3 ns4 ntp oauth
  openhexa pop portal postgres postmaster preview prod production prometheus proxy rabbitmq redis registry sandbox
  security sentry sftp smtp snt ssh sso staging static status storage support telemetry test vault veranda vpn webmail
  wiki wpad www`.split(/\s+/),
);

/** The shape of OpenHEXA's preview hosts. */
const PREVIEW_KEY = /^[a-z\d]{32}$/;

/** Why a webapp cannot have this subdomain, whoever else has it. The order of the checks is OpenHEXA's. */
export function subdomainRefusal(subdomain: string, hosts: Hosts): Refusal | undefined {
  if (subdomain === "") return new Refusal("SUBDOMAIN_REQUIRED", "The subdomain is empty. Give one.");
  if (subdomain !== subdomain.toLowerCase()) {
    return new Refusal("SUBDOMAIN_NOT_LOWERCASE", "A subdomain has no capitals. Write it in lower case.");
  }
  if (subdomain.length < 3) return new Refusal("SUBDOMAIN_TOO_SHORT", "A subdomain needs at least 3 characters.");
  if (subdomain.includes(".")) return new Refusal("SUBDOMAIN_HAS_DOTS", "A subdomain has no dots. Use hyphens.");
  const isConsole = subdomain === hosts.subdomainOf(new URL(hosts.consoleOrigin).hostname);
  if (RESERVED.has(subdomain) || PREVIEW_KEY.test(subdomain) || isConsole) {
    return new Refusal("SUBDOMAIN_RESERVED", `The subdomain "${subdomain}" is reserved. Choose another.`);
  }
  // Browsers read "xn--" as the start of an international name, which can imitate any other.
  if (subdomain.length > MAX_LENGTH || !/^(?!xn--)[a-z\d][a-z\d-]*[a-z\d]$/.test(subdomain)) {
    const message = `A subdomain has at most ${MAX_LENGTH} of a-z, 0-9 and "-", with no "-" at either end and no "xn--" in front.`;
    return new Refusal("SUBDOMAIN_INVALID_FORMAT", message);
  }
  return undefined;
}

/** The subdomains to try for a new webapp, best first. */
export function defaultSubdomains(workspaceSlug: string, slug: string, hosts: Hosts): string[] {
  const qualified = `${workspaceSlug}-${slug}`.replace(/-+/g, "-");
  const random = Array.from({ length: 10 }, () => withSuffix(qualified, MAX_LENGTH));
  return [slug, qualified, ...random].filter((subdomain) => !subdomainRefusal(subdomain, hosts));
}
