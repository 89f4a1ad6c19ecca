/** What HTTP needs for bodies, negotiation, ranges, conditions and event streams. */
const ALWAYS = [
  "accept",
  "accept-encoding",
  "accept-language",
  "content-encoding",
  "content-type",
  "if-match",
  "if-modified-since",
  "if-none-match",
  "if-range",
  "if-unmodified-since",
  "last-event-id",
  "range",
];

const NEVER = [
  // Credentials.
  /^(cookie2?|authorization|proxy.*)$/,
  // Whatever an app or its framework may take for the caller's identity or address.
  /^(x-(veranda|app|user|tenant|auth|forwarded|remote)|cf|remote)(-|$)/,
  /^(forwarded|x-real-ip|true-client-ip|x-request-id)$/,
  // Whatever would have the app serve another route than the one that was checked.
  /^x-(http-method(-override)?|method-override|original-ur[il]|rewrite-url)$/,
  // The connection's own.
  /^(host|connection|keep-alive|te|trailer|transfer-encoding|content-length|upgrade|expect)$/,
];

/** The names of the request headers that reach an app. Some servers read "_" in a name as "-". */
export function forwardable(forwardHeaders: string[]): Set<string> {
  const isAllowed = (name: string) => !NEVER.some((pattern) => pattern.test(name.replaceAll("_", "-")));
  return new Set([...ALWAYS, ...forwardHeaders.filter(isAllowed)]);
}
