import { Download, FileCode, Play } from "lucide-preact";
import { useLoad } from "../../api/hooks.ts";
import { useFollow, useLiveLoad } from "../../api/live.ts";
import { request } from "../../api/request.ts";
import { ActionButton } from "../../components/action-button.tsx";
import { DialogButton } from "../../components/dialog-button.tsx";
import { download } from "../../components/download.ts";
import { Listing, Subject, usePaging } from "../../components/listing.tsx";
import { Live } from "../../components/live.tsx";
import { Badge, Empty, Loaded } from "../../components/states.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { formatDateTime } from "../../format.ts";
import { useWorkspace } from "../../shell/context.ts";
import { formatDuration, type Pipeline, RUN_UPDATED, runHref } from "./pipeline.ts";
import { RunDialog } from "./run-dialog.tsx";
import { hasEnded, RunStatus } from "./status.tsx";

const RUNS = /* GraphQL */ `query PipelineRuns($id: UUID!, $page: Int!) {
  pipeline(id: $id) { runs(page: $page, perPage: 25) {
    totalPages items { id status progress executionDate duration user { displayName } version { versionName } }
  } }
}`;
const VERSIONS = /* GraphQL */ `query PipelineVersions($id: UUID!, $page: Int!) {
  pipeline(id: $id) { versions(page: $page, perPage: 25) {
    totalPages items { id versionName versionNumber description isLatestVersion createdAt user { displayName } }
  } }
}`;
const SOURCE = /* GraphQL */ `query PipelineSource($id: UUID!) { pipelineVersion(id: $id) { zipfile } }`;

function NoVersion({ pipeline }: { pipeline: Pipeline }) {
  return (
    <Empty icon={FileCode} title="No code yet">
      <p class="muted">
        {pipeline.permissions.createVersion
          ? "Choose New version, and drop its files."
          : "Ask an editor to upload a version."}
      </p>
    </Empty>
  );
}

export function RunsTab({ pipeline }: { pipeline: Pipeline }) {
  const { slug } = useWorkspace();
  const paging = usePaging();
  const load = useLiveLoad(() => request(RUNS, { id: pipeline.id, page: paging.page }), paging.key);
  const feed = useFollow(RUN_UPDATED, { slug }, load.reload);
  const empty = (
    <Empty icon={Play} title="No runs yet">
      <p class="muted">Choose Run to start the first.</p>
    </Empty>
  );
  return (
    <Live load={load} feed={feed}>
      {(answer) => (
        <Listing
          label="Runs"
          list={answer.pipeline?.runs ?? { items: [] }}
          paging={paging}
          empty={pipeline.currentVersion ? empty : <NoVersion pipeline={pipeline} />}
          rowKey={({ id }) => id}
          columns={[
            {
              title: "Queued",
              cell: ({ id, executionDate }) => (
                <a href={runHref(slug, pipeline.code, id)}>{executionDate ? formatDateTime(executionDate) : id}</a>
              ),
            },
            {
              title: "Status",
              cell: ({ status, progress }) => (
                <>
                  <RunStatus status={status} /> {status === "running" && <small>{progress}%</small>}
                </>
              ),
            },
            { title: "Started by", cell: ({ user }) => user?.displayName ?? "The schedule" },
            { title: "Version", cell: ({ version }) => version?.versionName },
            {
              title: "Duration",
              kind: "number",
              cell: ({ status, duration }) => hasEnded(status) && formatDuration(duration ?? 0),
            },
          ]}
        />
      )}
    </Live>
  );
}

async function downloadSource(id: string, name: string) {
  const { pipelineVersion } = await request(SOURCE, { id });
  download(pipelineVersion && `data:application/zip;base64,${pipelineVersion.zipfile}`, name);
}

export function VersionsTab({ pipeline }: { pipeline: Pipeline }) {
  const paging = usePaging();
  const { id, code, currentVersion, permissions } = pipeline;
  const load = useLoad(() => request(VERSIONS, { id, page: paging.page }), `${currentVersion?.id} ${paging.key}`);
  return (
    <Loaded load={load}>
      {(answer) => (
        <Listing
          label="Versions"
          list={answer.pipeline?.versions ?? { items: [] }}
          paging={paging}
          empty={<NoVersion pipeline={pipeline} />}
          rowKey={({ id }) => id}
          columns={[
            {
              title: "Version",
              cell: ({ versionName, description, isLatestVersion }) => (
                <Subject
                  name={versionName}
                  detail={description}
                  badge={isLatestVersion && <Badge tone="success">Current</Badge>}
                />
              ),
            },
            { title: "Author", cell: ({ user }) => user?.displayName },
            { title: "Uploaded", cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
            {
              title: "Actions",
              kind: "actions",
              cell: ({ id, versionName, versionNumber }) => (
                <>
                  <ActionButton
                    kind="quiet"
                    isSmall
                    icon={Download}
                    label={`Download ${versionName}`}
                    run={() => downloadSource(id, `${code}-v${versionNumber}.zip`)}
                  />
                  {permissions.run && (
                    <DialogButton
                      kind="quiet"
                      isSmall
                      icon={Play}
                      label={`Run ${versionName}`}
                      dialog={(close) => (
                        <RunDialog title={`Run ${pipeline.name ?? code}`} versionId={id} onClose={close} />
                      )}
                    />
                  )}
                </>
              ),
            },
          ]}
        />
      )}
    </Loaded>
  );
}
