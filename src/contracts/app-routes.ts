import type { Api } from "./app-surfaces.ts";

// Which declared route a request is for. The app has a router of its own, which may read a path more loosely than
// this one does. So a path that routers disagree on is refused, or needs the permissions of both readings.

interface Route {
  place: number;
  method: string;
  parts: string[];
  looseParts: string[];
  /** Sorts the most specific first: text before `:name` before `*` from the left, then a named method before any. */
  rank: string;
  permissions: string[];
}

export interface Match {
  /** Of the route among those declared. */
  place: number;
  /** What the app is sent. */
  path: string;
  permissions: string[];
}

export type Mismatch = { problem: "ambiguous" | "undeclared" } | { problem: "method"; allowed: string[] };

const isText = (part: string | undefined): part is string => part !== undefined && part !== "*" && part[0] !== ":";

/** As routers read it that ignore letter case, `;parameters`, spaces at the ends and a last slash. */
function loosely(segments: string[]): string[] {
  const loose = segments.map((segment) => segment.replace(/;.*/s, "").trim().toUpperCase().toLowerCase());
  return loose.at(-1) === "" ? loose.slice(0, -1) : loose;
}

/** A separator, a control character, a dot segment, or an escape that a second decoding would turn into ASCII. */
const UNSAFE = /[/\\\p{Cc}]|%(?!20)[0-7][\da-f]|^\s*\.\.?\s*(;|$)|^\s*;|^\s+$/iu;

function decoded(raw: string[]): string[] | undefined {
  try {
    const segments = raw.map((segment) => (segment.includes("%") ? decodeURIComponent(segment) : segment));
    const isSafe = (segment: string, place: number) => (segment ? !UNSAFE.test(segment) : place === raw.length - 1);
    return segments.every(isSafe) ? segments : undefined;
  } catch {
    return undefined;
  }
}

function fits(parts: string[], segments: string[], leastForStar: number): boolean {
  const hasStar = parts.at(-1) === "*";
  if (hasStar ? segments.length < parts.length - 1 + leastForStar : segments.length !== parts.length) return false;
  return parts.every((part, place) => part === "*" || (isText(part) ? part === segments[place] : !!segments[place]));
}

const takes = (route: Route, method: string): boolean =>
  route.method === method || route.method === "*" || (route.method === "GET" && method === "HEAD");

/** Of routes that rank alike, none may open what another guards. */
const mostSpecific = (routes: Route[]): Route[] => routes.filter(({ rank }) => rank === routes[0]?.rank);

export class RouteTable {
  readonly #routes: Route[];

  constructor(declared: Api["routes"]) {
    this.#routes = declared
      .map(({ method, path, permissions }, place) => {
        const parts = path.slice(1).split("/");
        const looseParts = loosely(parts);
        const shape = looseParts.map((part) => (isText(part) ? "1" : part === "*" ? "3" : "2")).join("");
        return { place, method, parts, looseParts, rank: `${shape}0${method === "*" ? 1 : 0}`, permissions };
      })
      .sort((a, b) => Number(a.rank > b.rank) - Number(a.rank < b.rank));
  }

  /** @param path As in a URL, starting with "/". */
  match(method: string, path: string): Match | Mismatch {
    const raw = path.slice(1).split("/");
    const segments = decoded(raw);
    if (!segments) return { problem: "ambiguous" };
    const onPath = this.#routes.filter(({ parts }) => fits(parts, segments, 1));
    const exact = mostSpecific(onPath.filter((route) => takes(route, method)));
    const [best] = exact;
    if (!best) {
      const allowed = new Set(onPath.flatMap((route) => (route.method === "GET" ? ["GET", "HEAD"] : route.method)));
      return allowed.size > 0 ? { problem: "method", allowed: [...allowed] } : { problem: "undeclared" };
    }
    const loose = loosely(segments);
    const alike = mostSpecific(
      this.#routes.filter((route) => takes(route, method) && fits(route.looseParts, loose, 0)),
    );
    return {
      place: best.place,
      // A router that does not decode must find the declared text too.
      path: `/${raw.map((segment, place) => (isText(best.parts[place]) ? best.parts[place] : segment)).join("/")}`,
      permissions: [...new Set([...exact, ...alike].flatMap((route) => route.permissions))],
    };
  }
}
