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

/** "1 file", "5,000 files". */
export function formatCount(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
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
