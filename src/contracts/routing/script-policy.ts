/** The first of these that a policy has decides whether an inline script runs (CSP 3, section 6.8.3). */
const SCRIPT_DIRECTIVES = ["script-src-elem", "script-src", "default-src"];
/** Beside one of these, browsers ignore 'unsafe-inline'. */
const STRICT_SOURCE = /^'(nonce-|sha(256|384|512)-|strict-dynamic')/i;

/** The source expression that allows this one `<script>` element. */
export async function scriptHash(element: string): Promise<string> {
  const text = element.slice("<script>".length, -"</script>".length);
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text)));
  return `'sha256-${btoa(String.fromCharCode(...digest))}'`;
}

function allowInPolicy(policy: string, hash: string): string {
  const directives = policy.split(";").map((directive) => directive.trim().split(/\s+/));
  const deciding = SCRIPT_DIRECTIVES.map((wanted) => directives.find(([name]) => name?.toLowerCase() === wanted)).find(
    Boolean,
  );
  if (!deciding) return policy;
  const [name = "", ...sources] = deciding;
  // A hash would switch 'unsafe-inline' off, and break the page's own scripts.
  const allowsInline = sources.some((source) => source.toLowerCase() === "'unsafe-inline'");
  if (allowsInline && !sources.some((source) => STRICT_SOURCE.test(source))) return policy;

  const allowed = [...sources.filter((source) => source.toLowerCase() !== "'none'"), hash];
  if (name.toLowerCase() === "default-src") directives.push(["script-src", ...allowed]);
  else deciding.splice(1, sources.length, ...allowed);
  return directives
    .map((directive) => directive.join(" "))
    .filter(Boolean)
    .join("; ");
}

/** Lets each policy of a Content-Security-Policy header run the script with this hash, and nothing more. */
export function allowScript(header: string, hash: string): string {
  return header
    .split(",")
    .map((policy) => allowInPolicy(policy.trim(), hash))
    .join(", ");
}
