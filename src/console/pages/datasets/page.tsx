import { Plus } from "lucide-preact";
import { pathTo } from "../../../contracts/console-paths.ts";
import { useFollow, useLiveLoad } from "../../api/live.ts";
import { DialogButton } from "../../components/dialog-button.tsx";
import { Page } from "../../components/layout.tsx";
import { Live } from "../../components/live.tsx";
import { Missing } from "../../components/missing.tsx";
import { TabViews } from "../../components/tab-views.tsx";
import { Uploads } from "../../components/uploader.tsx";
import { DATASET_CHANGED, datasetHref, loadDataset } from "./dataset.ts";
import { NewVersionDialog } from "./dialogs.tsx";
import { FilesTab } from "./files.tsx";
import { OriginBadge } from "./list.tsx";
import { SettingsTab, SharingTab } from "./settings.tsx";
import { VersionsTab } from "./versions.tsx";

export function DatasetPage({ workspace, dataset: id, tab }: { workspace: string; dataset: string; tab?: string }) {
  const load = useLiveLoad(() => loadDataset(workspace, id));
  const { data: shown, reload } = load;
  const feed = useFollow(DATASET_CHANGED, { slug: workspace }, reload);
  const back = { label: "Datasets", href: pathTo("/workspaces/:workspace/datasets", { workspace }) };

  return (
    <Page
      title={shown?.name ?? "Dataset"}
      lead={shown?.description}
      crumbs={[back]}
      badges={shown && <OriginBadge owner={shown.workspace?.slug} />}
      actions={
        shown?.canEdit && (
          <DialogButton
            kind="primary"
            icon={Plus}
            dialog={(close) => <NewVersionDialog dataset={shown} reload={reload} onClose={close} />}
          >
            New version
          </DialogButton>
        )
      }
    >
      <Uploads />
      <Live load={load} feed={feed}>
        {(dataset) => {
          if (!dataset) return <Missing what="dataset" back={back} />;
          const props = { dataset, reload };
          return (
            <TabViews
              label="Dataset"
              base={datasetHref(workspace, id)}
              current={tab}
              views={[
                { label: "Files", view: <FilesTab {...props} /> },
                { label: "Versions", count: dataset.versions.totalItems, view: <VersionsTab {...props} /> },
                { label: "Sharing", count: dataset.links.items.length - 1, view: <SharingTab {...props} /> },
                dataset.canEdit && { label: "Settings", view: <SettingsTab {...props} /> },
              ]}
            />
          );
        }}
      </Live>
    </Page>
  );
}
