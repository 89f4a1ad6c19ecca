/** The reserved, cookie-less host on which signed URLs move users' files. */
export const STORAGE_SUBDOMAIN = "storage";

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

  constructor(settings: HostSettings) {
    const { origin, protocol } = new URL(settings.VERANDA_CONSOLE_URL);
    const { host, hostname } = new URL(`${protocol}//${settings.VERANDA_WEBAPPS_DOMAIN}`);
    this.consoleOrigin = origin;
    this.#scheme = protocol;
    this.#suffix = `.${host}`;
    this.#suffixWithoutPort = `.${hostname}`;
  }

  webappOrigin(subdomain: string): string {
    return `${this.#scheme}//${subdomain}${this.#suffix}`;
  }

  get storageOrigin(): string {
    return this.webappOrigin(STORAGE_SUBDOMAIN);
  }

  /** Where a plain HTTP request belongs, if the hosts use HTTPS. Cloudflare passes both on, and HTTP keeps no cookie. */
  secureAddress(url: URL): string | undefined {
    if (url.protocol !== "http:" || this.#scheme !== "https:") return undefined;
    return `https://${url.host}${url.pathname}${url.search}`;
  }

  /** The one label that `hostname` has under the webapps domain, if it has exactly one. */
  subdomainOf(hostname: string): string | undefined {
    if (!hostname.endsWith(this.#suffixWithoutPort)) return undefined;
    const label = hostname.slice(0, -this.#suffixWithoutPort.length);
    return label === "" || label.includes(".") ? undefined : label;
  }
}
