import { usageError } from "../errors.ts";

const EXAMPLE = "postgresql://user:password@ep-name-123456.eu-central-1.aws.neon.tech/neondb";
const NEON_HOST = /^(ep-[^.]+?)(-pooler)?(\..+\.neon\.tech)$/;

function withPooler(databaseUrl: string, suffix: string): string {
  const url = new URL(databaseUrl);
  url.hostname = url.hostname.replace(NEON_HOST, `$1${suffix}$3`);
  return url.href;
}

/** For sessions, which migrations and backups need. A host that is not Neon's has one address for both uses. */
export const directUrl = (url: string): string => withPooler(url, "");
export const pooledUrl = (url: string): string => withPooler(url, "-pooler");

export const isNeon = (url: string): boolean => NEON_HOST.test(new URL(url).hostname);

/** The host and the database's name, which may be printed. */
export function databaseName(databaseUrl: string): string {
  const { host, pathname } = new URL(databaseUrl);
  return host + pathname;
}

/**
 * The direct URL in what a person pasted: a URL, `psql '…'` or `DATABASE_URL="…"`. No error repeats the text, which
 * holds a password.
 */
export function parseDatabaseUrl(pasted: string, source: string): string {
  const refuse = (problem: string) => usageError(`${source} ${problem}`);
  const [, , text = ""] = /^(?:[^'":]*?[\s=])??(['"]?)(postgres(?:ql)?:\/\/\S+?)\1;?$/.exec(pasted.trim()) ?? [];
  const url = URL.parse(text);
  if (!url?.hostname || url.hash || /%(?![\da-f]{2})/i.test(text) || !isDecodable(url)) {
    throw refuse(`is not one URL like ${EXAMPLE}. In a password, write # / ? and % as %23 %2F %3F and %25.`);
  }
  if (!url.username || !url.password) throw refuse(`has no user or no password. It should look like ${EXAMPLE}.`);
  if (/^\*+$/.test(url.password)) throw refuse('has stars for a password. In Neon, use "Copy snippet".');
  if (!/^\/[^/]+$/.test(url.pathname)) throw refuse(`names no database. It should look like ${EXAMPLE}.`);
  url.hostname = url.hostname.toLowerCase();
  return directUrl(url.href);
}

function isDecodable({ username, password, pathname }: URL): boolean {
  try {
    for (const part of [username, password, pathname]) decodeURIComponent(part);
    return true;
  } catch {
    return false;
  }
}
