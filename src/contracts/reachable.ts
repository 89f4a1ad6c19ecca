const isLocalhost = (hostname: string): boolean => /(^|\.)localhost$/.test(hostname);

/**
 * Why the Worker of this console could never fetch from a host, and what to give. An installation on plain HTTP or
 * under `localhost` is on someone's own machine, where any address works.
 */
export function whyUnfetchable(own: URL, { hostname }: URL): string | undefined {
  if (own.protocol !== "https:" || isLocalhost(own.hostname)) return undefined;
  if (/^(\[|[\d.]+$)/.test(hostname)) {
    return "Cloudflare lets no Worker connect to an IP address. Give a host name that leads there.";
  }
  if (isLocalhost(hostname)) return "To a Worker, localhost is no machine of yours. Give a public host name.";
  if (hostname === own.hostname)
    return "That is Veranda's own address, which its Worker cannot call. Give the server's.";
  return undefined;
}

/** Whether what is sent there is encrypted, or stays on the machine. */
export function isSafeForSecrets({ protocol, hostname }: URL): boolean {
  const isLoopback = isLocalhost(hostname) || hostname === "127.0.0.1" || hostname === "[::1]";
  return protocol === "https:" || (protocol === "http:" && isLoopback);
}
