import { lookup } from "node:dns";
import type { LookupFunction } from "node:net";

/** RFC 6761 reserves *.localhost for loopback. Browsers know that, but Node asks the resolver. */
export const loopbackLookup: LookupFunction = (_host, options, done) => lookup("127.0.0.1", options, done);

export function isLoopback({ hostname }: URL): boolean {
  return /^((.+\.)?localhost|127\.0\.0\.1|\[::1\])$/.test(hostname);
}
