// Valid inputs that use every part of their format, for the fuzzers to damage.

export const REDIRECTS = `# Moved
/old /about.html 301
/blog/:year/:slug /posts/:slug?year=:year 302
/store id=:id /items/:id 301!
/docs/* /guide/:splat 200
/out/* https://example.localhost/:splat#top 307
https://old.localhost/* /:splat 308
/gone /404.html 404
/app/* /index.html 200`;

export const HEADERS = `/*
  X-Frame-Options: DENY
  Content-Security-Policy: default-src 'self'; script-src 'self' 'nonce-a'; frame-ancestors 'none'
/guide/:page
  Cache-Control: public, max-age=60
  Link: </guide/:page>; rel="canonical"
  ! X-Frame-Options
/*.html
  Content-Type: text/html; charset=utf-8
  Access-Control-Allow-Origin: *`;

export const PAGE = `<!-- A page --><!doctype html><html lang="en"><head><meta charset="utf-8"><title>Hi</title></head><h1>Hi</h1>`;

export const SITE = {
  "index.html": PAGE,
  "about.html": PAGE,
  "404.html": PAGE,
  "guide/café.html": PAGE,
  "assets/main-4f9a8b7c.js": "export {};",
  _redirects: REDIRECTS,
  _headers: HEADERS,
};

export const SITE_PATHS = [
  ...["/", "/about", "/old?a=1", "/blog/2026/news", "/store?id=7", "/docs/caf%C3%A9", "/guide/caf%C3%A9.html"],
  ...["/out/a/b", "/gone", "/app/deep/link", "/assets/main-4f9a8b7c.js"],
];

export const REQUEST_HEADERS = {
  range: "bytes=2-9",
  "if-range": '"abc"',
  "if-none-match": 'W/"abc", *',
  "if-match": '"abc"',
  "if-modified-since": "Thu, 01 Jan 2026 00:00:00 GMT",
  accept: "text/html, */*;q=0.8",
  "accept-encoding": "gzip, br",
  "cache-control": "max-age=0",
  "content-type": "application/json; charset=utf-8",
  "sec-fetch-mode": "navigate",
  "sec-fetch-dest": "iframe",
  "last-event-id": "1",
  "x-request-id": "a-request",
  referer: "http://veranda.localhost/a",
  origin: "http://veranda.localhost",
  cookie: "__Host-veranda_session=a.b.c; other=1",
  authorization: "Bearer eyJhbGciOiJIUzI1NiJ9.e30.c2ln",
};

export const appManifest = (name: string) => ({
  name,
  version: "1.0.0",
  description: "Notes",
  image: "registry.localhost:5000/team/{name}:1.0",
  external: true,
  database: false,
  port: 3000,
  healthPath: "/health",
  dependencies: [{ name: "org.example.tags", version: "1", optional: true }],
  settings: [
    { key: "greeting", type: "string", label: "Hi", default: "Hello", validation: { pattern: "^\\w+$", maxLength: 9 } },
    { key: "sizes", type: "int[]", default: [1], validation: { min: 0, enum: [1, 2] }, uiHints: { group: "More" } },
    { key: "secret", type: "json", sensitive: true },
  ],
  resources: { cpus: 0.5, memoryMb: 64 },
  volumes: ["data:/data", { name: "cache", path: "/var/cache" }],
  permissions: ["trigger hook:note.created", { relation: "call", object: "route:org.a/write", reason: "To save" }],
  api: {
    routes: ["GET /notes/:id", { method: "*", path: "/files/*", permissions: ["write"] }],
    permissions: { write: "editor" },
    forwardHeaders: ["X-Tenant"],
    upstream: "http://app.localhost:8081",
  },
  ui: { title: "Notes", entryAsset: "main.js", routeBase: `/apps/${name}` },
});

export const SITE_SETTINGS = { name: "Atlas", folder: "dist", scopes: ["USER_READ"], singlePage: true };

export const SUBSCRIPTION = `subscription Files($slug: String, $after: String) {
  fileChanged(workspaceSlug: $slug, prefix: "a", after: $after) { cursor ...on FileChange @skip(if: false) { key } }
}`;

/** A conversation in either dialect: each ignores or refuses the other's words. */
export const socketFrames = (isLegacy: boolean, slug: string) => {
  const payload = {
    query: SUBSCRIPTION,
    operationName: "Files",
    variables: { slug, after: "1" },
    extensions: { resume: "1" },
  };
  const start = isLegacy ? "start" : "subscribe";
  return [
    { type: start, id: "a", payload },
    {
      type: start,
      id: "b",
      payload: { query: "query ($n: Int = 1) { workspaces(page: $n) { totalItems } }", variables: { n: 1 } },
    },
    { type: isLegacy ? "stop" : "complete", id: "a" },
    ...(isLegacy ? [] : [{ type: "ping", payload: { at: 1 } }]),
  ];
};
