import { Table2 } from "lucide-preact";
import { useState } from "preact/hooks";
import { Scroller } from "../../../components/code-box.tsx";
import { Dialog } from "../../../components/dialog.tsx";
import { DialogButton } from "../../../components/dialog-button.tsx";
import { Section } from "../../../components/layout.tsx";
import { formatDateTime } from "../../../format.ts";
import { type ChartPlan, type Figures, FORMATS, type Line, type Metrics, wholeRange } from "./figures.ts";
import { Plot } from "./plot.tsx";

export function Chart({ chart, metrics }: { chart: ChartPlan; metrics: Metrics }) {
  const { title, unit, summary, empty, lines } = chart;
  const [pointedAt, setPointedAt] = useState<number>();
  const pointed = metrics.series[pointedAt ?? -1];
  const steps = metrics.series.filter((step) => lines.some(({ read }) => read(step)));
  const minutes = metrics.stepSeconds / 60;
  const stepLength = minutes > 60 ? `${minutes / 60} hours` : minutes > 1 ? `${minutes} minutes` : "a minute";

  function show({ read }: Line, figures: Figures): string {
    const value = read(figures);
    return value === null ? "–" : FORMATS[unit](value);
  }
  // What the canvas shows, for a keyboard and a screen reader.
  const table = (close: () => void) => (
    <Dialog title={title} lead={`In steps of ${stepLength}, newest first. Empty ones are left out.`} onClose={close}>
      <Scroller label="Steps" class="sheet">
        <table>
          <thead>
            <tr>
              <th scope="col">From</th>
              {lines.map(({ label }) => (
                <th key={label} scope="col" data-kind="number">
                  {label}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {steps.toReversed().map((step) => (
              <tr key={step.at}>
                <td>{formatDateTime(step.at)}</td>
                {lines.map((line) => (
                  <td key={line.label} data-kind="number">
                    {show(line, step)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
    </Dialog>
  );

  if (steps.length === 0) {
    return (
      <Section title={title}>
        <p class="no-plot muted">{empty}</p>
      </Section>
    );
  }
  return (
    <Section
      title={title}
      lead={pointed ? `From ${formatDateTime(pointed.at)}, for ${stepLength}` : summary}
      actions={<DialogButton kind="quiet" isSmall icon={Table2} label={`${title} as a table`} dialog={table} />}
    >
      <dl class="legend">
        {lines.map((line, place) => (
          <div key={line.label}>
            <dt data-colour={line.colour} data-place={place}>
              {line.label}
            </dt>
            <dd>{show(line, pointed ?? wholeRange(metrics))}</dd>
          </div>
        ))}
      </dl>
      <Plot chart={chart} steps={metrics.series} label={`${title}, in steps of ${stepLength}`} onPoint={setPointedAt} />
    </Section>
  );
}
