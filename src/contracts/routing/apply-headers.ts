import { LIMITS } from "../limits.ts";
import { decodePath } from "./patterns.ts";
import { encodeCapture, fill } from "./placeholders.ts";
import { isForPublicSites, privateCaching } from "./protected-headers.ts";
import type { Rules } from "./rules.ts";
import { allowScript } from "./script-policy.ts";

export interface Serving {
  isPublic: boolean;
  /** The resolution's `isStandIn`. Such an answer keeps the platform's caching and type, whatever path it stands for. */
  isStandIn: boolean;
  /** A preview changes under one address, and is there to be framed by the console. */
  isPreview?: boolean;
  /** For a page: `scriptHash` of the injected script. */
  scriptHash?: string;
}

/** Two values of one of these, joined, would contradict each other. */
const SINGLE_VALUED =
  /^(cache-control|expires|content-(type|disposition)|x-frame-options|referrer-policy|strict-transport-security|cross-origin-.*|access-control-(allow-origin|allow-credentials|max-age))$/;
const ABOUT_THE_FILE = /^(cache-control|expires|content-(type|disposition))$/;

/** What the matching rules ask for, by header. */
function collect({ headers: table }: Rules, url: URL): Map<string, { value: string }> {
  const wanted = new Map<string, { value: string; rule: { from: { weight: number } } }>();
  let room: number = LIMITS.ruleHeaderBytes;
  for (const [rule, captures] of table.matching(url.hostname, decodePath(url.pathname) ?? "")) {
    for (const { name, value: template } of rule.headers) {
      if (template === undefined) {
        wanted.delete(name);
        continue;
      }
      const value = captures.size > 0 ? fill(template, captures, encodeCapture) : template;
      room -= name.length + value.length;
      if (room < 0) return wanted;
      const earlier = wanted.get(name);
      if (earlier && (earlier.rule === rule || !SINGLE_VALUED.test(name))) earlier.value += `, ${value}`;
      else if (!earlier || earlier.rule.from.weight <= rule.from.weight) wanted.set(name, { value, rule });
    }
  }
  return wanted;
}

function policyFor(written: string, { isPreview, scriptHash }: Serving): string {
  const policy = isPreview ? written.replace(/(^|[;,])\s*frame-ancestors[^;,]*/gi, "$1") : written;
  return scriptHash ? allowScript(policy, scriptHash) : policy;
}

/** The platform's headers for a file, with what `_headers` may add. `platform` itself is never changed. */
export function applyHeaders(platform: Headers, rules: Rules, url: URL, serving: Serving): Headers {
  if (rules.headers.all.length === 0) return platform;
  const { isPublic, isStandIn, isPreview } = serving;
  const headers = new Headers(platform);
  for (const [name, { value }] of collect(rules, url)) {
    if ((!isPublic && isForPublicSites(name)) || (isStandIn && ABOUT_THE_FILE.test(name))) continue;
    if (isPreview && name === "cache-control") continue;
    // A browser enforces every policy of the header, so one that is appended can only tighten ours.
    if (name.startsWith("content-security-policy")) headers.append(name, policyFor(value, serving));
    else headers.set(name, name === "cache-control" && !isPublic ? privateCaching(value) : value);
  }
  return headers;
}
