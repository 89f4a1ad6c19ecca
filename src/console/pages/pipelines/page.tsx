import { CalendarClock, Play, Upload } from "lucide-preact";
import { useLoad } from "../../api/hooks.ts";
import { DialogButton } from "../../components/dialog-button.tsx";
import { Page } from "../../components/layout.tsx";
import { Missing } from "../../components/missing.tsx";
import { Badge, Loaded } from "../../components/states.tsx";
import { TabViews } from "../../components/tab-views.tsx";
import { RunsTab, VersionsTab } from "./history.tsx";
import { loadPipeline, type PipelineProps, pipelineHref, pipelinesCrumb } from "./pipeline.ts";
import { PushDialog } from "./push-dialog.tsx";
import { RunDialog } from "./run-dialog.tsx";
import { ScheduleTab } from "./schedule.tsx";
import { SettingsTab } from "./settings.tsx";

function Actions({ pipeline, reload }: PipelineProps) {
  const { name, code, currentVersion, permissions } = pipeline;
  return (
    <>
      {permissions.createVersion && (
        <DialogButton icon={Upload} dialog={(close) => <PushDialog {...{ pipeline, reload }} onClose={close} />}>
          New version
        </DialogButton>
      )}
      {permissions.run && currentVersion && (
        <DialogButton
          kind="primary"
          icon={Play}
          dialog={(close) => <RunDialog title={`Run ${name ?? code}`} versionId={currentVersion.id} onClose={close} />}
        >
          Run
        </DialogButton>
      )}
    </>
  );
}

export function PipelinePage({
  workspace,
  pipeline: code,
  tab,
}: {
  workspace: string;
  pipeline: string;
  tab?: string;
}) {
  const load = useLoad(() => loadPipeline(workspace, code), tab);
  const { data: shown, reload } = load;
  const back = pipelinesCrumb(workspace);
  return (
    <Page
      title={shown?.name ?? code}
      lead={shown?.description}
      crumbs={[back]}
      badges={shown?.schedule && <Badge icon={CalendarClock}>Scheduled</Badge>}
      actions={shown && <Actions pipeline={shown} reload={reload} />}
    >
      <Loaded load={load}>
        {(pipeline) =>
          pipeline ? (
            <TabViews
              label="Pipeline"
              base={pipelineHref(workspace, code)}
              current={tab}
              views={[
                { label: "Runs", view: <RunsTab pipeline={pipeline} /> },
                { label: "Versions", view: <VersionsTab pipeline={pipeline} /> },
                { label: "Schedule", view: <ScheduleTab {...{ pipeline, reload }} /> },
                pipeline.permissions.update && { label: "Settings", view: <SettingsTab {...{ pipeline, reload }} /> },
              ]}
            />
          ) : (
            <Missing what="pipeline" back={back} />
          )
        }
      </Loaded>
    </Page>
  );
}
