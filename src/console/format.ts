export { formatBytes } from "../contracts/limits.ts";

export function formatDate(instant: string): string {
  return new Date(instant).toLocaleString(undefined, { dateStyle: "medium" });
}

export function formatDateTime(instant: string): string {
  return new Date(instant).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}

const SPANS = { day: 86_400, hour: 3600, minute: 60 } as const;

/** "5 minutes ago" or "in 2 days"; past a month, the date. */
export function formatRelative(instant: string, now = Date.now()): string {
  const seconds = (Date.parse(instant) - now) / 1000;
  if (Math.abs(seconds) >= 30 * SPANS.day) return formatDate(instant);
  const unit = (["day", "hour", "minute"] as const).find((name) => Math.abs(seconds) >= SPANS[name]);
  return unit ? new Intl.RelativeTimeFormat("en").format(Math.trunc(seconds / SPANS[unit]), unit) : "just now";
}

export const formatNumber = (count: number): string => count.toLocaleString("en");

/** "0.4 ms", "120 ms", "2.5 s", "3 min", "1.5 h". */
export function formatMilliseconds(ms: number): string {
  const units = Object.entries({ h: 3_600_000, min: 60_000, s: 1000 });
  const [unit, size] = units.find(([, size]) => ms >= size) ?? ["ms", 1];
  return `${Number((ms / size).toFixed(ms / size < 10 ? 1 : 0))} ${unit}`;
}

const SIZES = { TiB: 2 ** 40, TB: 1e12, GiB: 2 ** 30, GB: 1e9, MiB: 2 ** 20, MB: 1e6, KiB: 2 ** 10, kB: 1e3 };

/** A size that someone chose, as they may have typed it: "10 GB", "1.5 GiB". `parseSize` gives the same bytes back. */
export function formatExactBytes(bytes: number): string {
  const fits = ([, size]: [string, number]) => bytes >= size && Number((bytes / size).toFixed(2)) * size === bytes;
  const [unit, size] = Object.entries(SIZES).find(fits) ?? ["B", 1];
  return `${bytes / size} ${unit}`;
}

/** "1 file", "5,000 files". */
export function formatCount(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}

// Most specific first: Edge also says Chrome, Chrome says Safari, and Android says Linux.
const BROWSERS = {
  Edge: /Edg\w*\//,
  Opera: /OPR\//,
  Firefox: /Firefox|FxiOS/,
  Chrome: /Chrome|CriOS/,
  Safari: /Safari/,
};
const SYSTEMS = { iOS: /iPhone|iPad/, Android: /Android/, Windows: /Windows/, macOS: /Macintosh/, Linux: /Linux|CrOS/ };

/** Enough of a User-Agent header for people to recognise their own device. */
export function describeDevice(userAgent: string | null): string {
  if (!userAgent) return "Unknown device";
  const [browser, system] = [BROWSERS, SYSTEMS].map(
    (names) => Object.entries(names).find(([, pattern]) => pattern.test(userAgent))?.[0],
  );
  return browser && system ? `${browser} on ${system}` : userAgent;
}
