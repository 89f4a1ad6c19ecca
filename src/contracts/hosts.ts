/** The reserved, cookie-less host on which signed URLs move users' files. */
export const STORAGE_SUBDOMAIN = "storage";

/** A site's name is one label under the webapps domain, or a whole custom domain. */
export type SiteKind = "subdomain" | "preview" | "domain";

/** The label under which a version or a draft is previewed. No subdomain may have this shape. */
export const previewName = (id: string): string => id.replaceAll("-", "");

export function siteKind(siteName: string): SiteKind {
  if (siteName.includes(".")) return "domain";
  return siteName.length === 32 && /^[\da-f]+$/.test(siteName) ? "preview" : "subdomain";
}

const APP_DIGITS = "ghijklmnopqrstuv";

/** The label of an app's interface: its id, in the digits g to v. No subdomain may be 32 letters, and no preview has these. */
export const appSiteName = (appId: string): string =>
  previewName(appId).replace(/./g, (digit) => APP_DIGITS.charAt(Number.parseInt(digit, 16)));

export const isAppSite = (siteName: string): boolean => siteName.length === 32 && /^[g-v]+$/.test(siteName);

/** The id of the app whose interface would have this label. */
export function appIdOf(siteName: string): string | undefined {
  if (!isAppSite(siteName)) return undefined;
  const hex = siteName.replace(/./g, (letter) => APP_DIGITS.indexOf(letter).toString(16));
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

export interface HostSettings {
  VERANDA_CONSOLE_URL: string;
  VERANDA_WEBAPPS_DOMAIN: string;
}

/** Where the console and the webapps live. Webapps take the console's scheme. */
export class Hosts {
  readonly consoleOrigin: string;
  readonly #scheme: string;
  readonly #suffix: string;
  readonly #suffixWithoutPort: string;
  readonly #consoleHostname: string;

  constructor(settings: HostSettings) {
    const { origin, protocol, hostname: consoleHostname } = new URL(settings.VERANDA_CONSOLE_URL);
    const { host, hostname } = new URL(`${protocol}//${settings.VERANDA_WEBAPPS_DOMAIN}`);
    this.consoleOrigin = origin;
    this.#consoleHostname = consoleHostname;
    this.#scheme = protocol;
    this.#suffix = `.${host}`;
    this.#suffixWithoutPort = `.${hostname}`;
  }

  webappOrigin(siteName: string): string {
    const rest = siteName.includes(".") ? this.#suffix.slice(this.#suffixWithoutPort.length) : this.#suffix;
    return `${this.#scheme}//${siteName}${rest}`;
  }

  get storageOrigin(): string {
    return this.webappOrigin(STORAGE_SUBDOMAIN);
  }

  /** Where a plain HTTP request belongs, if the hosts use HTTPS. Cloudflare passes both on, and HTTP keeps no cookie. */
  secureAddress(url: URL): string | undefined {
    if (url.protocol !== "http:" || this.#scheme !== "https:") return undefined;
    return `https://${url.host}${url.pathname}${url.search}`;
  }

  /** Whether this is the console's host, or the webapps domain or anything under it. */
  isOwn(hostname: string): boolean {
    return hostname === this.#consoleHostname || `.${hostname}`.endsWith(this.#suffixWithoutPort);
  }

  /** The name under which to look for a site at this host, if there can be one. */
  siteNameOf(hostname: string): string | undefined {
    return this.subdomainOf(hostname) ?? (hostname.includes(".") && !this.isOwn(hostname) ? hostname : undefined);
  }

  /** The one label that `hostname` has under the webapps domain, if it has exactly one. */
  subdomainOf(hostname: string): string | undefined {
    if (!hostname.endsWith(this.#suffixWithoutPort)) return undefined;
    const label = hostname.slice(0, -this.#suffixWithoutPort.length);
    return label === "" || label.includes(".") ? undefined : label;
  }
}
