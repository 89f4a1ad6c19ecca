import { RotateCw } from "lucide-preact";
import { useLocation } from "preact-iso/router";
import { useLiveLoad, usePolling } from "../../../api/live.ts";
import { Button } from "../../../components/button.tsx";
import { Facts, Page, Section } from "../../../components/layout.tsx";
import { Live } from "../../../components/live.tsx";
import { Tabs } from "../../../components/tabs.tsx";
import { formatBytes, formatNumber } from "../../../format.ts";
import { Chart } from "./chart.tsx";
import { CHARTS, loadMetrics, type Metrics, RANGES, rangeOf } from "./figures.ts";
import { Health, loadHealth } from "./health.tsx";

const EVERY_MS = 30_000;

function Totals({ metrics }: { metrics: Metrics }) {
  return (
    <div class="totals">
      <Facts
        facts={{
          Users: formatNumber(metrics.users),
          Workspaces: formatNumber(metrics.workspaces),
          Webapps: formatNumber(metrics.webapps),
          "Installed apps": formatNumber(metrics.installedApps),
          "Unfinished runs": formatNumber(metrics.unfinishedRuns),
          Stored: formatBytes(metrics.storageBytes),
        }}
      />
    </div>
  );
}

export function MonitoringPage() {
  const { path, query } = useLocation();
  const range = rangeOf(query.range);
  const health = useLiveLoad(loadHealth);
  const metrics = useLiveLoad(() => loadMetrics(range), range);
  function refresh() {
    health.reload();
    metrics.reload();
  }
  usePolling(refresh, EVERY_MS);

  const tabs = Object.entries(RANGES).map(([name, label]) => ({
    label,
    href: `${path}?range=${name.toLowerCase()}`,
    isCurrent: name === range,
  }));
  return (
    <Page
      title="Monitoring"
      lead={`The installation's health and figures, read again every ${EVERY_MS / 1000} seconds.`}
      actions={
        <Button icon={RotateCw} onClick={refresh}>
          Check now
        </Button>
      }
    >
      <Live load={health} feed={{}}>
        {(report) => <Health report={report} />}
      </Live>
      {metrics.data && !metrics.problem && !metrics.warning && (
        <Section title="Right now">
          <Totals metrics={metrics.data} />
        </Section>
      )}
      <Tabs label="Range" tabs={tabs} />
      <Live load={metrics} feed={{}}>
        {(figures) => (
          <div class="charts">
            {CHARTS.map((chart) => (
              <Chart key={chart.title} chart={chart} metrics={figures} />
            ))}
          </div>
        )}
      </Live>
    </Page>
  );
}
