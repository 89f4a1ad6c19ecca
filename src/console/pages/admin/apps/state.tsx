import type { AppDeploymentState, AppState } from "../../../api/operations.generated.ts";
import { Badge, type Tone } from "../../../components/states.tsx";

const STATES: Record<AppDeploymentState, [name: string, tone?: Tone]> = {
  pending: ["Pending", "warning"],
  pulling: ["Pulling", "info"],
  creating: ["Starting", "info"],
  running: ["Running", "success"],
  restarting: ["Restarting", "warning"],
  failed: ["Failed", "problem"],
  stopped: ["Stopped"],
};

export function DeploymentBadge({ state }: { state: AppDeploymentState }) {
  const [name, tone] = STATES[state];
  return <Badge tone={tone}>{name}</Badge>;
}

export function AppBadge({ app }: { app: { state: AppState; deployment: { state: AppDeploymentState } | null } }) {
  if (app.state !== "INSTALLED") return <Badge>Not installed</Badge>;
  return app.deployment ? (
    <DeploymentBadge state={app.deployment.state} />
  ) : (
    <Badge tone="success">Installed, external</Badge>
  );
}
