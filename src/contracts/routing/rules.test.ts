import * as fc from "fast-check";
import { expect, test } from "vitest";
import { LIMITS } from "../limits.ts";
import { applyHeaders } from "./apply-headers.ts";
import { matchPattern, parsePattern } from "./patterns.ts";
import { resolveRequest } from "./resolve.ts";
import { loadRules } from "./rules.ts";
import { allowScript } from "./script-policy.ts";
import { routingWarnings } from "./warnings.ts";

function folder(files) {
  const entries = Object.entries({ "index.html": "", ...files }).map(([path, content]) => {
    const bytes = Buffer.from(content);
    return [path, { bytes, size: bytes.length }];
  });
  const byPath = new Map(entries);
  return [(path) => byPath.get(path), (file) => file.bytes] as const;
}

const PRIVATE = { "cache-control": "private, no-cache", "content-security-policy": "frame-ancestors 'self'" };

async function headersAt(path, _headers, serving = {}, platform = {}) {
  const { rules } = await loadRules(...folder({ _headers }));
  const url = new URL(`https://site.example.org${path}`);
  return Object.fromEntries(applyHeaders(new Headers(platform), rules, url, { isPublic: true, ...serving }));
}

test.each([
  ["/*\n  X-A: 1\n/a\n  X-A: 2\n  X-B: b: c", "/a", { "x-a": "1, 2", "x-b": "b: c" }],
  ["/*\n  Cache-Control: no-cache\n  # why\n  cache-control: no-store", "/", { "cache-control": "no-cache, no-store" }],
  ["/a/*\n Cache-Control: max-age=9\n/*\n Cache-Control: no-cache", "/a/b", { "cache-control": "max-age=9" }],
  ["/*\n  X-A: 1\n  X-B: 1\n/*.jpg\n  ! x-a", "/a/b.jpg", { "x-b": "1" }],
  ["/*\n  X-A: 1\n/a\n  ! X-A\n  X-A: 2", "/a", { "x-a": "2" }],
  ["/films/:title\nX-Film: :title :other", "/films/a%0D%0Ab;c", { "x-film": "a%0D%0Ab%3Bc :other" }],
  ["https://:name.example.org/*\n\tX-Site: :name\nhttps://example.com/*\n\tX-No: 1", "/", { "x-site": "site" }],
  ["/*\n  X-A: 1\nadmin/*\n  X-B: 1", "/", { "x-a": "1" }],
])("%j gives %s its headers", async (text, path, expected) => {
  expect(await headersAt(path, text)).toEqual(expected);
});

test("a private site keeps its isolation and its private caching", async () => {
  const text = `/*
    ! Content-Security-Policy
    Content-Security-Policy: frame-ancestors *
    Cache-Control: public, s-maxage=9, max-age=60, private="x", immutable
    Access-Control-Allow-Origin: *
    Cross-Origin-Resource-Policy: cross-origin
    Cloudflare-CDN-Cache-Control: max-age=60
    Set-Cookie: a=b
    Clear-Site-Data: "cookies"
    Content-Length: 1`;
  expect(await headersAt("/", text, { isPublic: false }, PRIVATE)).toEqual({
    "cache-control": "private, max-age=60, immutable",
    "content-security-policy": "frame-ancestors 'self', frame-ancestors *",
  });
  expect(await headersAt("/", "/*\n! Cache-Control", { isPublic: false }, PRIVATE)).toEqual(PRIVATE);
  expect(await headersAt("/", "/*\nCache-Control: max-age=9", { isStandIn: true }, PRIVATE)).toEqual(PRIVATE);
});

test.each([
  ["img-src 'self'", "img-src 'self'"],
  ["script-src 'self'; img-src *;", "script-src 'self' HASH; img-src *"],
  ["default-src 'none'", "default-src 'none'; script-src HASH"],
  ["Script-Src 'self' 'unsafe-inline'", "Script-Src 'self' 'unsafe-inline'"],
  ["script-src 'unsafe-inline' 'nonce-a'", "script-src 'unsafe-inline' 'nonce-a' HASH"],
  ["script-src *; script-src-elem 'self', script-src", "script-src *; script-src-elem 'self' HASH, script-src HASH"],
])("the policy %s lets the global through", (policy, expected) => {
  expect(allowScript(policy, "HASH")).toBe(expected);
});

test.each([
  ["_redirects", "/lonely", "no target"],
  ["_redirects", "old /new", 'must start with "/"'],
  ["_redirects", "/a?x=1 /b", "after a space"],
  ["_redirects", "/a /b 299", "not a status"],
  ["_redirects", "/a /b 301 extra", "follows the status"],
  ["_redirects", "/a /b 302 Country=nz", "no conditions"],
  ["_redirects", "/admin/* 200! Role=admin", "no conditions"],
  ["_redirects", "/api/* https://example.com/:splat 200", "Redirect with 302"],
  ["_redirects", "/api /graphql/ 200", "Redirect with 302"],
  ["_redirects", "/_veranda/* /b", "reserved"],
  ["_redirects", "/a/* https://example.com:splat", "fixed host"],
  ["_redirects", "/a/* https://:splat@example.com", "fixed host"],
  ["_redirects", "/a //example.com", "fixed host"],
  ["_redirects", "/*/a/* /b", "repeats a wildcard"],
  ["_redirects", "/a /b/:splat", "does not capture"],
  ["_redirects", "/ /docs 302", '"302!"'],
  ["_redirects", "/* /gone.html 200", "no file"],
  ["_redirects", `/a /${"b".repeat(LIMITS.ruleLineLength)}`, "longer than"],
  ["_headers", "X-A: 1", "no usable path"],
  ["_headers", "/* X-A: 1", "its own line"],
  ["_headers", "/*\nX A: 1", "not a header's name"],
  ["_headers", "/*\nX-A: é", "ASCII"],
  ["_headers", "/*\nX-A:", "no value"],
  ["_headers", "/*\nX-Content-Type-Options: nosniff\nSet-Cookie: a=b", "cannot be changed"],
  ["_headers", "/*\nBasic-Auth: user:secret", "private instead"],
  ["_headers", "/*\nAccess-Control-Allow-Origin: *", "while the webapp is public"],
])("%s names its last line (%#)", async (file, text, cause) => {
  const warnings = await routingWarnings(...folder({ [file]: `# rules\n\n${text}` }), false);
  expect(warnings).toEqual([expect.stringContaining(cause)]);
  expect(warnings[0]).toContain(`${file}, line ${2 + text.split("\n").length}: `);
});

test("limits are named, and warnings are bounded", async () => {
  const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");
  const warn = (_redirects) => routingWarnings(...folder({ _redirects }));
  expect(await warn(lines(5001, (n) => `/${n} /a`))).toEqual([expect.stringMatching(/line 5001: .* 5000 rules/)]);
  expect(await warn(lines(201, (n) => `/${n}/* /a`))).toEqual([expect.stringMatching(/line 201: .* 200 rules/)]);
  expect(await warn("#".repeat(LIMITS.ruleFileBytes + 1))).toEqual([expect.stringContaining("512 KiB")]);
  expect((await warn(lines(60, () => "x"))).slice(50)).toEqual(["10 more lines cannot be used."]);
  expect((await warn(lines(5000, () => "x"))).join()).not.toContain("nothing after");
  expect((await warn(lines(5002, () => "x")))[0]).toContain("nothing after line 5001 is read");
  expect(await routingWarnings(...folder({ "_headers.txt": "" }))).toEqual([expect.stringContaining("Rename")]);
});

test("a windows-1252 file is recognised when its only accent is its last byte", async () => {
  const { rules } = await loadRules(...folder({ _redirects: Buffer.from("/a /café", "latin1") }));
  expect(rules.redirects.all[0].to.path).toBe("/café");
});

test("a file means the same however it was saved", async () => {
  const utf16 = (text) => Buffer.from(text, "utf16le");
  const encodings = [
    (text) => Buffer.from(text),
    (text) => Buffer.from(`\ufeff${text}`),
    (text) => Buffer.from(text, "latin1"),
    utf16,
    (text) => utf16(`\ufeff${text}`),
    (text) => utf16(`\ufeff${text}`).swap16(),
  ];
  const read = (encode, newline, gap) => {
    const save = (text) => encode(text.replaceAll("\n", newline).replaceAll(" ", gap));
    return loadRules(...folder({ _redirects: save("/café /a 302 \n\nbad\n"), _headers: save("/café\n X-A: 1\n") }));
  };
  const expected = await read(encodings[0], "\n", " ");
  expect(expected.problems).toMatchObject([{ line: 3 }]);
  for (const encode of encodings) {
    for (const [newline, gap] of [
      ["\r\n", "\t"],
      ["\r", "  "],
      ["\n", "\u00a0"],
    ]) {
      const { rules, problems } = await read(encode, newline, gap);
      expect(rules.redirects.all).toEqual(expected.rules.redirects.all);
      expect(rules.headers.all).toEqual(expected.rules.headers.all);
      expect(problems).toEqual(expected.problems);
    }
  }
});

test("a pattern matches as the regular expression that it stands for", async () => {
  const text = fc.string({ unit: fc.constantFrom(..."1./"), maxLength: 4 });
  await fc.assert(
    fc.property(
      text,
      text,
      text,
      fc.string({ unit: fc.constantFrom(..."1./") }),
      fc.boolean(),
      (a, b, c, path, flip) => {
        const [first, second] = flip ? [":x.", "*"] : ["*", ":x."];
        const source = `/${a}${first}${b}/${second}${c}`;
        const model = source.replaceAll(".", "\\.").replace("*", "(?<splat>.*)").replace(":x", "(?<x>[^/]+)");
        for (const tried of [`/${path}`, source.replace("*", path).replace(":x", "11")]) {
          const captures = matchPattern(parsePattern(source), "", [tried.split("/")]);
          expect(captures && Object.fromEntries(captures)).toEqual(new RegExp(`^${model}$`).exec(tried)?.groups);
        }
      },
    ),
    { seed: 3, numRuns: 1000 },
  );
});

test("any text is used or named, line by line, and what is used gives a valid response", async () => {
  const pieces = [
    "/",
    "/*",
    "/:a",
    " /",
    " ",
    "\n/*",
    "\nX-A: ",
    "\n! ",
    ":splat",
    "https://",
    "a=:a",
    " 200",
    "!",
    "#",
  ];
  const unit = fc.oneof({ arbitrary: fc.constantFrom(...pieces), weight: 6 }, fc.constantFrom(..."%\\?é\u0001[.😀"));
  await fc.assert(
    fc.asyncProperty(fc.string({ unit, maxLength: 14 }), fc.webPath(), async (text, path) => {
      const [find, read] = folder({ _redirects: `/*${text}`, _headers: `/*${text}` });
      const { rules, problems } = await loadRules(find, read);
      const written = `/*${text}`.split("\n").length;
      expect(rules.redirects.all.length + problems.filter(({ file }) => file === "_redirects").length).toBe(written);
      const url = new URL(`https://site.example.org${path}`);
      const { location = "/" } = await resolveRequest(url, () => null, { find, rules, singlePage: false });
      expect(location).toMatch(/^(\/(?!\/)|https:)[!-~]*$/);
      for (const [, value] of applyHeaders(new Headers(), rules, url, { isPublic: true, isStandIn: false })) {
        expect(value).toMatch(/^[ -~]*$/);
      }
    }),
    { seed: 4, numRuns: 1500 },
  );
});
