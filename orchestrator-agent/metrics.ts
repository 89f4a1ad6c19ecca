import { Counter, Gauge, Histogram } from "prom-client";

const PREFIX = "veranda_agent_";

const counter = <Label extends string>(name: string, help: string, ...labelNames: Label[]) =>
  new Counter({ name: `${PREFIX}${name}_total`, help, labelNames });

export const metrics = {
  starts: counter("container_starts", "Containers started."),
  stops: counter("container_stops", "Containers stopped."),
  restarts: counter("restarts", "Restarts of apps.", "app"),
  healthChecks: counter("health_checks", "Probes of apps.", "result"),
  messages: counter("messages", "Messages taken from the mailbox.", "result"),
  runs: counter("runs", "Pipeline runs that ended.", "cause"),
  ingressRequests: counter("ingress_requests", "Requests to the ingress.", "result"),
  pulls: new Histogram({
    name: `${PREFIX}pull_duration_seconds`,
    help: "How long image pulls took.",
    labelNames: ["result"],
    buckets: [0.1, 1, 5, 15, 60, 180, 600],
  }),
  apps: new Gauge({ name: `${PREFIX}apps`, help: "Apps of this node.", labelNames: ["state"] }),
  up: new Gauge({ name: `${PREFIX}up`, help: "1 while the peer answers.", labelNames: ["peer"] }),
};

new Gauge({
  name: "process_resident_memory_bytes",
  help: "Resident memory of the agent.",
  collect() {
    this.set(process.memoryUsage.rss());
  },
});
