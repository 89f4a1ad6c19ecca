import { Plus, Workflow } from "lucide-preact";
import { useFollow, useLiveLoad } from "../../api/live.ts";
import { request } from "../../api/request.ts";
import { DialogButton } from "../../components/dialog-button.tsx";
import { SearchBox } from "../../components/fields.tsx";
import { Page } from "../../components/layout.tsx";
import { Listing, Subject, usePaging } from "../../components/listing.tsx";
import { Live } from "../../components/live.tsx";
import { Empty } from "../../components/states.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { useWorkspace } from "../../shell/context.ts";
import { describeSchedule } from "./cron.ts";
import { pipelineHref, RUN_UPDATED, runHref } from "./pipeline.ts";
import { PushCommand, PushDialog } from "./push-dialog.tsx";
import { RunStatus } from "./status.tsx";

const PIPELINES = /* GraphQL */ `query Pipelines($slug: String!, $search: String!, $page: Int!) {
  pipelines(workspaceSlug: $slug, search: $search, page: $page, perPage: 25) {
    totalPages
    items { code name description schedule currentVersion { versionName } runs(perPage: 1) { items { id status executionDate } } }
  }
}`;

export function PipelinesPage() {
  const { slug, canEdit } = useWorkspace();
  const paging = usePaging();
  const load = useLiveLoad(() => request(PIPELINES, { slug, search: paging.search, page: paging.page }), paging.key);
  const feed = useFollow(RUN_UPDATED, { slug }, load.reload);

  const actions = (
    <>
      <SearchBox label="Search pipelines" onChange={paging.setSearch} />
      {canEdit && (
        <DialogButton kind="primary" icon={Plus} dialog={(close) => <PushDialog onClose={close} />}>
          New pipeline
        </DialogButton>
      )}
    </>
  );
  const empty = (
    <Empty icon={Workflow} title="No pipelines yet">
      <p class="muted">
        {canEdit
          ? "Choose New pipeline and drop a script, or push its folder from a terminal:"
          : "Ask an editor to add one."}
      </p>
      {canEdit && <PushCommand />}
    </Empty>
  );

  return (
    <Page title="Pipelines" lead="Scripts that run on demand, or on a schedule." actions={actions}>
      <Live load={load} feed={feed}>
        {({ pipelines }) => (
          <Listing
            {...{ paging, empty }}
            label="Pipelines"
            list={pipelines}
            rowKey={({ code }) => code}
            columns={[
              {
                title: "Name",
                cell: ({ code, name, description }) => (
                  <Subject name={name ?? code} href={pipelineHref(slug, code)} detail={description} />
                ),
              },
              {
                title: "Version",
                cell: ({ currentVersion }) => currentVersion?.versionName ?? <small>None yet</small>,
              },
              {
                title: "Schedule",
                cell: ({ schedule }) => (schedule ? describeSchedule(schedule) : <small>On demand</small>),
              },
              {
                title: "Last run",
                cell: ({
                  code,
                  runs: {
                    items: [run],
                  },
                }) =>
                  run ? (
                    <a class="row" href={runHref(slug, code, run.id)}>
                      <RunStatus status={run.status} />
                      <small>{run.executionDate && <RelativeTime at={run.executionDate} />}</small>
                    </a>
                  ) : (
                    <small>Never</small>
                  ),
              },
            ]}
          />
        )}
      </Live>
    </Page>
  );
}
