import { Check, Clock, LoaderCircle, type LucideIcon, SkipForward, Square, X } from "lucide-preact";
import type { PipelineRunStatus } from "../../api/operations.generated.ts";
import { Badge, type Tone } from "../../components/states.tsx";

const STATUSES: Record<PipelineRunStatus, [name: string, icon: LucideIcon, tone?: Tone]> = {
  queued: ["Queued", Clock],
  running: ["Running", LoaderCircle, "info"],
  terminating: ["Stopping", LoaderCircle, "warning"],
  success: ["Succeeded", Check, "success"],
  failed: ["Failed", X, "problem"],
  stopped: ["Stopped", Square, "warning"],
  skipped: ["Skipped", SkipForward],
};

export const hasEnded = (status: PipelineRunStatus) => !["queued", "running", "terminating"].includes(status);

export function RunStatus({ status }: { status: PipelineRunStatus }) {
  const [name, icon, tone] = STATUSES[status];
  return <Badge {...{ icon, tone }}>{name}</Badge>;
}
