import type { MetricsRange } from "../../../api/operations.generated.ts";
import { type Result, request } from "../../../api/request.ts";
import { formatBytes, formatMilliseconds, formatNumber } from "../../../format.ts";

const METRICS = /* GraphQL */ `query Metrics($range: MetricsRange!) {
  metrics(range: $range) {
    users workspaces webapps installedApps unfinishedRuns storageBytes events runsSucceeded runsFailed stepSeconds
    consoleTraffic { requests clientErrors serverErrors p50Ms p95Ms p99Ms }
    webappTraffic { requests clientErrors serverErrors p50Ms p95Ms p99Ms }
    series {
      at events queueLagSeconds runsSucceeded runsFailed storageBytes
      consoleTraffic { requests clientErrors serverErrors p50Ms p95Ms p99Ms }
      webappTraffic { requests clientErrors serverErrors p50Ms p95Ms p99Ms }
    }
  }
}`;

export type Metrics = Result<typeof METRICS>["metrics"];
/** Of one step, or of the whole range. */
export type Figures = Omit<Metrics["series"][number], "at">;

export const RANGES: Record<MetricsRange, string> = {
  HOUR: "Last hour",
  DAY: "24 hours",
  WEEK: "7 days",
  MONTH: "30 days",
};

export const rangeOf = (text = ""): MetricsRange =>
  (Object.keys(RANGES) as MetricsRange[]).find((range) => range === text.toUpperCase()) ?? "HOUR";

export const loadMetrics = async (range: MetricsRange): Promise<Metrics> => (await request(METRICS, { range })).metrics;

export function wholeRange(metrics: Metrics): Figures {
  const lags = metrics.series.flatMap(({ queueLagSeconds }) => queueLagSeconds ?? []);
  return { ...metrics, queueLagSeconds: lags.length > 0 ? Math.max(...lags) : null };
}

export interface Line {
  label: string;
  /** The name of a colour in `base.css`. */
  colour: "accent" | "info" | "warning" | "problem";
  read(figures: Figures): number | null;
}

export interface ChartPlan {
  title: string;
  unit: keyof typeof FORMATS;
  /** What the figures of the whole range are. */
  summary: string;
  /** In place of a chart that would show nothing. */
  empty: string;
  lines: Line[];
}

export const FORMATS = { count: formatNumber, milliseconds: formatMilliseconds, bytes: formatBytes };

const responseTimes = (title: string, host: "consoleTraffic" | "webappTraffic"): ChartPlan => ({
  title,
  unit: "milliseconds",
  summary: "Over the range",
  empty: "No requests in this range.",
  lines: [
    { label: "Median", colour: "accent", read: (figures) => figures[host].p50Ms },
    { label: "95th percentile", colour: "info", read: (figures) => figures[host].p95Ms },
    { label: "99th percentile", colour: "warning", read: (figures) => figures[host].p99Ms },
  ],
});

const onAllHosts = (name: "clientErrors" | "serverErrors") => (figures: Figures) =>
  figures.consoleTraffic[name] + figures.webappTraffic[name];

export const CHARTS: ChartPlan[] = [
  {
    title: "Requests",
    unit: "count",
    summary: "In all",
    empty: "No requests in this range.",
    lines: [
      { label: "Console and API", colour: "accent", read: ({ consoleTraffic }) => consoleTraffic.requests },
      { label: "Webapps", colour: "info", read: ({ webappTraffic }) => webappTraffic.requests },
    ],
  },
  {
    title: "Errors",
    unit: "count",
    summary: "In all",
    empty: "No request failed in this range.",
    lines: [
      { label: "Failed (5xx)", colour: "problem", read: onAllHosts("serverErrors") },
      { label: "Refused (4xx)", colour: "info", read: onAllHosts("clientErrors") },
    ],
  },
  responseTimes("Response time of the console and API", "consoleTraffic"),
  responseTimes("Response time of webapps", "webappTraffic"),
  {
    title: "Events",
    unit: "count",
    summary: "In all",
    empty: "Nothing was changed in this range.",
    lines: [{ label: "Committed", colour: "accent", read: ({ events }) => events }],
  },
  {
    title: "Queue lag",
    unit: "milliseconds",
    summary: "Over the range",
    empty: "No event went through the queue in this range.",
    lines: [
      {
        label: "Longest wait",
        colour: "accent",
        read: ({ queueLagSeconds: lag }) => (lag === null ? null : lag * 1000),
      },
    ],
  },
  {
    title: "Pipeline runs",
    unit: "count",
    summary: "In all",
    empty: "No run succeeded or failed in this range.",
    lines: [
      { label: "Succeeded", colour: "accent", read: ({ runsSucceeded }) => runsSucceeded },
      { label: "Failed", colour: "problem", read: ({ runsFailed }) => runsFailed },
    ],
  },
  {
    title: "Storage",
    unit: "bytes",
    summary: "Now",
    empty: "Nothing was stored in this range.",
    lines: [{ label: "All workspaces", colour: "accent", read: ({ storageBytes }) => storageBytes }],
  },
];
