import { RotateCw, Square } from "lucide-preact";
import { useFollow, useLiveLoad, usePolling } from "../../api/live.ts";
import { mutate } from "../../api/mutate.ts";
import { Button } from "../../components/button.tsx";
import { confirmAction } from "../../components/confirm.tsx";
import { DialogButton } from "../../components/dialog-button.tsx";
import { Facts, Page } from "../../components/layout.tsx";
import { Live } from "../../components/live.tsx";
import { Missing } from "../../components/missing.tsx";
import { Notice, Progress } from "../../components/states.tsx";
import { formatDateTime } from "../../format.ts";
import { formatDuration, pipelineHref, pipelinesCrumb, RUN_UPDATED } from "./pipeline.ts";
import { loadRun, type Run } from "./run.ts";
import { RunDialog } from "./run-dialog.tsx";
import { Log, Messages, Outputs, Values } from "./run-sections.tsx";
import { hasEnded, RunStatus } from "./status.tsx";

const STOP = /* GraphQL */ `mutation StopRun($input: StopPipelineInput!) { stopPipeline(input: $input) { success message } }`;
const WAITING_EVERY_MS = 3000;

function Actions({ run: { id, status, config, version, pipeline }, reload }: { run: Run; reload(): void }) {
  const stop = () =>
    confirmAction({
      title: "Stop this run?",
      body: <p>It cannot go on afterwards. What it has written so far stays.</p>,
      action: "Stop run",
      isDanger: true,
      run: () => mutate(STOP, { runId: id }).then(reload),
    });
  return (
    <>
      {pipeline.permissions.stopPipeline && (status === "queued" || status === "running") && (
        <Button icon={Square} onClick={stop}>
          Stop
        </Button>
      )}
      {pipeline.permissions.run && version && hasEnded(status) && (
        <DialogButton
          kind="primary"
          icon={RotateCw}
          dialog={(close) => <RunDialog title="Run again" versionId={version.id} config={config} onClose={close} />}
        >
          Run again
        </DialogButton>
      )}
    </>
  );
}

function Summary({ run }: { run: Run }) {
  const { status, progress, waitingReason, executionDate, duration } = run;
  return (
    <div class="card stack">
      <Facts
        facts={{
          Queued: executionDate && formatDateTime(executionDate),
          "Started by": run.user?.displayName ?? "The schedule",
          Version: run.version?.versionName,
          Duration: hasEnded(status) ? formatDuration(duration ?? 0) : null,
          "Stopped by": run.stoppedBy?.displayName,
        }}
      />
      {status === "queued" && <Notice tone="info">{waitingReason ?? "Waiting for a node to start it."}</Notice>}
      {status === "running" && (
        <Progress label="Progress" value={progress || undefined} max={100} detail={progress ? `${progress}%` : ""} />
      )}
    </div>
  );
}

export function RunPage({ workspace, pipeline, run: id }: { workspace: string; pipeline: string; run: string }) {
  const load = useLiveLoad(() => loadRun(workspace, id));
  const shown = load.data;
  const feed = useFollow(RUN_UPDATED, { slug: workspace, runId: id }, load.reload);
  // No event tells why a run waits.
  usePolling(load.reload, shown?.status === "queued" ? WAITING_EVERY_MS : undefined);
  const back = {
    label: shown?.pipeline.name ?? pipeline,
    href: pipelineHref(workspace, shown?.pipeline.code ?? pipeline),
  };

  return (
    <Page
      title={`Run ${id.slice(0, 8)}`}
      crumbs={[pipelinesCrumb(workspace), back]}
      badges={<span role="status">{shown && <RunStatus status={shown.status} />}</span>}
      actions={shown && <Actions run={shown} reload={load.reload} />}
    >
      <Live load={load} feed={shown ? feed : {}}>
        {(run) =>
          run ? (
            <div class="stack">
              <Summary run={run} />
              <Outputs run={run} />
              <div class="halves">
                <Messages run={run} />
                <Log run={run} />
              </div>
              <Values run={run} />
            </div>
          ) : (
            <Missing what="run" back={back} />
          )
        }
      </Live>
    </Page>
  );
}
