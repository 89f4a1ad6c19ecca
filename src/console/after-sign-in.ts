/**
 * Where the sign-in page at `here` leads: the path in its `next` parameter if that stays on this origin, else home.
 * A fragment never reaches a server, so redirects leave it on the sign-in page's own address.
 */
export function afterSignIn(here: string): string {
  const { origin, searchParams, hash } = new URL(here);
  const next = searchParams.get("next");
  const target = next?.startsWith("/") ? URL.parse(next, origin) : null;
  if (target?.origin !== origin) return `${origin}/`;
  target.hash ||= hash;
  // Absolute, because a path such as "/.//example.org" normalises to one that reads as another host.
  return target.href;
}
