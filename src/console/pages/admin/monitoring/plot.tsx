import { useEffect, useRef } from "preact/hooks";
import UPlot from "uplot";
import { useTheme } from "../../../components/use-theme.ts";
import { type ChartPlan, FORMATS, type Metrics } from "./figures.ts";

interface PlotProps {
  chart: ChartPlan;
  steps: Metrics["series"];
  label: string;
  /** Tells which step the pointer is over. */
  onPoint(step: number | undefined): void;
}

/** So that lines differ by more than colour. The legend's marks follow this order. */
const DASHES = [[], [6, 3], [2, 3]];
const DAY_SECONDS = 86_400;

const powers = (base: number, count: number, factors: number[]) =>
  Array.from({ length: count }, (_, power) => factors.map((factor) => factor * base ** power)).flat();

/** The distances between an axis's ticks that give round labels. */
const TICKS: Record<ChartPlan["unit"], number[]> = {
  count: powers(10, 12, [1, 2, 5]),
  milliseconds: [
    ...powers(10, 4, [1, 2, 5]),
    10_000,
    30_000,
    ...powers(60, 2, [1, 2, 5, 10, 30]).map((n) => n * 60_000),
    ...powers(10, 3, [100, 200, 500]).map((n) => n * 3_600_000),
  ],
  bytes: powers(2, 50, [1]),
};

/** A canvas takes neither variables nor `light-dark()`, so an element resolves them. */
function resolveColour(element: HTMLElement, name: string): string {
  element.style.color = `var(--${name})`;
  const { color } = getComputedStyle(element);
  element.style.color = "";
  return color;
}

function timeLabel(seconds: number, tickSeconds: number): string {
  const date = new Date(seconds * 1000);
  return tickSeconds >= DAY_SECONDS || (date.getHours() === 0 && date.getMinutes() === 0)
    ? date.toLocaleDateString(undefined, { month: "short", day: "numeric" })
    : date.toLocaleTimeString(undefined, { timeStyle: "short" });
}

/** A value between two gaps has no line to show it. */
const loneValues: UPlot.Series.Points.Filter = ({ data }, line) => {
  const values = Array.from(data[line] ?? []);
  return [...values.keys()].filter((at) => values[at] != null && values[at - 1] == null && values[at + 1] == null);
};

function optionsFor(element: HTMLElement, { chart: { unit, lines }, onPoint }: PlotProps): UPlot.Options {
  const axis = {
    stroke: resolveColour(element, "muted"),
    font: `11px ${getComputedStyle(element).fontFamily}`,
    ticks: { show: false },
  };
  return {
    width: element.clientWidth,
    height: element.clientHeight,
    padding: [8, 24, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false } },
    scales: { y: { range: (_, __, max) => [0, Math.max(max * 1.1, 1)] } },
    axes: [
      {
        ...axis,
        size: 24,
        space: 70,
        grid: { show: false },
        values: (_, ticks, __, ___, distance) => ticks.map((tick) => timeLabel(tick, distance)),
      },
      {
        ...axis,
        size: 60,
        incrs: TICKS[unit],
        grid: { stroke: resolveColour(element, "line"), width: 1 },
        values: (_, ticks) => ticks.map((tick) => FORMATS[unit](tick)),
      },
    ],
    series: [
      {},
      ...lines.map(({ colour }, place) => {
        const stroke = resolveColour(element, colour);
        const points = { show: false, filter: loneValues, size: 6, fill: stroke };
        // Storage is sampled less often than the shortest step, and stays as it is in between.
        return { stroke, points, width: 1.75, dash: DASHES[place], spanGaps: unit === "bytes" };
      }),
    ],
    hooks: { setCursor: [({ cursor }) => onPoint(cursor.idx ?? undefined)] },
  };
}

export function Plot(props: PlotProps) {
  const { chart, steps, label } = props;
  const holder = useRef<HTMLDivElement>(null);
  const theme = useTheme();
  useEffect(() => {
    const element = holder.current;
    if (!element) return;
    const times = steps.map(({ at }) => Date.parse(at) / 1000);
    const values = chart.lines.map(({ read }) => steps.map((step) => read(step)));
    const plot = new UPlot(optionsFor(element, props), [times, ...values], element);
    const observer = new ResizeObserver(() => plot.setSize({ width: element.clientWidth, height: plot.height }));
    observer.observe(element);
    return () => {
      observer.disconnect();
      plot.destroy();
    };
  }, [chart, steps, theme]);
  return <div ref={holder} class="plot" role="img" aria-label={label} />;
}
