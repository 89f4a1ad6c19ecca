/** Signed and encoded, this still fits the 4,096 bytes of a cookie. */
const MAX_LENGTH = 2400;

/** The path to append to `origin` after a sign-in. Whatever would lead elsewhere gives the home page. */
export function destinationOf(next: string | null | undefined, origin: string): string {
  const target = next?.startsWith("/") ? URL.parse(next, origin) : null;
  if (target?.origin !== origin) return "/";
  const path = target.pathname + target.search + target.hash;
  return JSON.stringify(path).length > MAX_LENGTH ? "/" : path;
}
