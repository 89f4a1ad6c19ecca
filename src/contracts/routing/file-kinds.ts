import { baseName } from "../paths.ts";

// What a path's spelling says about it.

const CODE = /\.([cm]?js|css|wasm|map)$/i;
const MEDIA = /\.(png|jpe?g|gif|webp|avif|svg|ico|woff2?|[ot]tf|eot)$/i;

/** Folders that Next.js and SvelteKit fill with nothing but files named for one build. */
const BUILD_FOLDER = /(^|\/)(_next\/static|_app\/immutable)\//;
/** As webpack, Parcel and Hugo write a hash. */
const HEX_HASH = /(?:^|[-._~])([\da-f]{8,})(?=[-._])/g;
/** As Vite, Rollup and esbuild do: eight characters of base64url, just before the extension. */
const SHORT_HASH = /(?:^|[-._])([\w-]{8})(?:\.chunk|\.min)?\.\w+(?:\.map)?$/;
const ONE_WORD = /^[A-Z]?[a-z_-]+$/;
const WORDS_AND_NUMBERS = /^(?:[A-Z]?[a-z]{2,}|[A-Z]{2,}[-_]|[-_]|\d{2,}|\d$)+$/;

/** The values of `Sec-Fetch-Dest` with which HTML is a possible answer. */
const PAGE_DESTINATIONS = ["document", "iframe", "frame", "empty"];

type HeaderOf = (name: string) => string | null | undefined;

/** Whether a bundler named this script, style, image or font after its content. Pages and data never count. */
export function isHashedAsset(path: string): boolean {
  const name = baseName(path);
  const isCode = CODE.test(name);
  if (name.length > 255 || !(isCode || MEDIA.test(name))) return false;
  if (BUILD_FOLDER.test(path)) return true;
  // In doubt, code is kept, since a page breaks without it. A picture such as `team-20240131.jpg` is not.
  if ([...name.matchAll(HEX_HASH)].some(([, hash = ""]) => isCode || /[a-f]/.test(hash))) return true;
  const hash = SHORT_HASH.exec(name)?.[1];
  return hash !== undefined && !(isCode ? ONE_WORD : WORDS_AND_NUMBERS).test(hash);
}

/** Whether a path without a file may be a route of a single-page app, and not a file that is gone. */
export function mayBeRoute(path: string, header: HeaderOf): boolean {
  if (CODE.test(path) || MEDIA.test(path)) return false;
  const destination = header("sec-fetch-dest");
  if (destination && !PAGE_DESTINATIONS.includes(destination)) return false;
  return !baseName(path).includes(".") || (header("accept")?.includes("text/html") ?? false);
}
