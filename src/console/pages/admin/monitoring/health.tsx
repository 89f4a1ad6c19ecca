import type { CheckName, CheckStatus, HealthCheck, HealthReport } from "../../../../contracts/health.ts";
import { Section } from "../../../components/layout.tsx";
import { Badge, Notice, type Tone } from "../../../components/states.tsx";
import { formatDateTime, formatMilliseconds } from "../../../format.ts";

type Check = Pick<HealthCheck, "name" | "status" | "critical"> & Partial<HealthCheck>;
/** Without Postgres the route cannot tell who asks, and gives the statuses alone. */
type Report = Pick<HealthReport, "status"> & Partial<Pick<HealthReport, "version" | "checkedAt">> & { checks: Check[] };

/** From the route, since the `health` query fails with Postgres, which is when this page is wanted most. */
export async function loadHealth(): Promise<Report> {
  const response = await fetch("/admin/health").catch(() => {
    throw new Error("Veranda cannot be reached. Check your connection, and try again.");
  });
  const reply: Report | { errors?: { message: string }[] } = await response.json().catch(() => ({}));
  if ("checks" in reply) return reply;
  throw new Error(reply.errors?.[0]?.message ?? `Veranda answered with status ${response.status}.`);
}

const NAMES: Record<CheckName, string> = {
  bindings: "Bindings",
  postgres: "Postgres",
  schema: "Migrations",
  storage: "Object storage",
  durableObjects: "Durable Objects",
  queue: "Queue",
  appsDatabase: "Apps' database",
  identityProvider: "Identity provider",
  nodes: "Nodes",
  metrics: "Metrics store",
};

const STATUSES: Record<CheckStatus, [word: string, tone?: Tone]> = {
  ok: ["OK", "success"],
  degraded: ["Degraded", "warning"],
  down: ["Down", "problem"],
  off: ["Not used"],
  unknown: ["Unknown"],
};

const MENDED_AT: Partial<Record<CheckName, [href: string, label: string]>> = {
  queue: ["/admin/dead-letters", "See the dead letters"],
  nodes: ["/admin/nodes", "See the nodes"],
};

// A tab that was opened before an upgrade may meet a newer check.
const nameOf = ({ name }: Check): string => NAMES[name] ?? name;
const isFaulty = ({ status }: Check): boolean => status === "down" || status === "degraded";

function Verdict({ report: { status, checks, version } }: { report: Report }) {
  const faulty = checks.filter(isFaulty).map(nameOf).join(", ");
  const advice = !version && " The causes cannot be shown here: run veranda doctor to get them.";
  if (status === "ok") return null;
  return (
    <Notice tone={status === "down" ? "problem" : "warning"}>
      <span>
        <b>{status === "down" ? "Veranda is down." : "Veranda works, with faults."}</b> Look at: {faulty}.{advice}
      </span>
    </Notice>
  );
}

function Dependency({ check }: { check: Check }) {
  const [word, tone] = STATUSES[check.status];
  const [href, label] = (isFaulty(check) && MENDED_AT[check.name]) || [];
  const isTimed = check.status !== "off" && check.status !== "unknown";
  return (
    <li>
      <p class="row">
        <b>{nameOf(check)}</b> <Badge tone={tone}>{word}</Badge>{" "}
        {isTimed && check.latencyMs !== undefined && <small>{formatMilliseconds(check.latencyMs)}</small>}
      </p>
      <small>
        {check.message}{" "}
        {href && (
          <a class="link" href={href}>
            {label}
          </a>
        )}
      </small>
    </li>
  );
}

export function Health({ report }: { report: Report }) {
  const { status, version, checkedAt, checks } = report;
  return (
    <Section
      title="Health"
      lead={checkedAt && `Version ${version}, checked ${formatDateTime(checkedAt)}.`}
      actions={status === "ok" && <Badge tone="success">No faults</Badge>}
    >
      <Verdict report={report} />
      <ul class="checks" aria-label="Dependencies">
        {checks.map((check) => (
          <Dependency key={check.name} check={check} />
        ))}
      </ul>
    </Section>
  );
}
