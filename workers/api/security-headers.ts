/** Nothing in the console uses these, nor grants them to what it frames. */
const UNUSED_FEATURES = ["camera", "display-capture", "geolocation", "microphone", "payment", "usb"];

const DEFAULTS = Object.entries({
  "cache-control": "no-store",
  "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
  "cross-origin-resource-policy": "same-origin",
  "permissions-policy": UNUSED_FEATURES.map((feature) => `${feature}=()`).join(", "),
  "referrer-policy": "same-origin",
  "x-content-type-options": "nosniff",
  "x-frame-options": "DENY",
});

/** Gives a response of the console's host each of the headers that its route has not chosen itself. */
export function addSecurityHeaders({ headers }: Response, isHttps: boolean): void {
  for (const [name, value] of DEFAULTS) if (!headers.has(name)) headers.set(name, value);
  // Without `includeSubDomains`: the console may be at the top of a domain whose other hosts are not Veranda's.
  if (isHttps) headers.set("strict-transport-security", "max-age=31536000");
}
