// What `_headers` cannot change. Names are in lower case.

const PLATFORM_HEADERS: [RegExp, reason: string][] = [
  // Clear-Site-Data reaches the cookies of the whole registrable domain, and so those of every other webapp.
  [/^(set-cookie2?|clear-site-data)$/, "cookies belong to Veranda's sign-in"],
  [/^(origin-agent-cluster|x-content-type-options|alt-svc)$/, "it keeps webapps apart"],
  [
    /cdn-cache-control$|^(surrogate-|x-accel-|cf-)|^(edge-control|age)$/,
    "a shared cache would go on serving a webapp that has become private",
  ],
  [
    /^(content-(length|range|encoding)|transfer-encoding|connection|keep-alive|proxy-.*|te|trailer|upgrade|accept-ranges|etag|date)$/,
    "it describes how the bytes are sent",
  ],
  [/^(location|refresh)$/, "redirects belong in _redirects"],
  [/^basic-auth$/, "it would be sent to every viewer and protect nothing. Keep the webapp private instead"],
];

const PRIVATE_SITE_HEADERS = /^access-control-|^(cross-origin-resource-policy|timing-allow-origin|referrer-policy)$/;
const BROWSER_CACHE_DIRECTIVE =
  /^(no-cache|no-store|no-transform|must-revalidate|immutable|(max-age|stale-[a-z-]+)=\d+)$/;

/** Why no site may set or remove this header, if none may. */
export function whyProtected(name: string): string | undefined {
  return PLATFORM_HEADERS.find(([names]) => names.test(name))?.[1];
}

export function isForPublicSites(name: string): boolean {
  return PRIVATE_SITE_HEADERS.test(name);
}

/** Keeps what a site asks of the viewer's own browser, and nothing that lets another cache hold the response. */
export function privateCaching(cacheControl: string): string {
  const directives = cacheControl.split(",").map((directive) => directive.trim().toLowerCase());
  const kept = directives.filter((directive) => BROWSER_CACHE_DIRECTIVE.test(directive));
  return ["private", ...(kept.length > 0 ? kept : ["no-cache"])].join(", ");
}
