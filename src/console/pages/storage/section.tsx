import { DialogButton } from "../../components/dialog-button.tsx";
import { Facts, Section } from "../../components/layout.tsx";
import { Live } from "../../components/live.tsx";
import { formatBytes } from "../../format.ts";
import { useSession, useWorkspace } from "../../shell/context.ts";
import { StorageMeter } from "./meter.tsx";
import { QuotaDialog } from "./quota-dialog.tsx";
import { type Usage, useStorage } from "./storage.ts";

function originOf({ quotaBytes, hasOwnQuota }: Usage): string {
  if (quotaBytes === null) return "This workspace has no quota.";
  return hasOwnQuota ? "An installation admin set this quota." : "The quota is the installation's default.";
}

export function StorageSection() {
  const { slug, name } = useWorkspace();
  const { isAdmin } = useSession();
  const load = useStorage(slug);
  const usage = load.data;
  const actions = isAdmin && usage && (
    <DialogButton dialog={(close) => <QuotaDialog {...{ slug, name, usage }} onDone={load.reload} onClose={close} />}>
      Set quota…
    </DialogButton>
  );
  return (
    <Section title="Storage" lead={usage && originOf(usage)} actions={actions}>
      <Live load={load} feed={{}}>
        {(storage) => (
          <>
            <StorageMeter usage={storage} lead="It stores" />
            <Facts
              facts={{
                Files: formatBytes(storage.fileBytes),
                Datasets: formatBytes(storage.datasetBytes),
                Webapps: formatBytes(storage.webappBytes),
                "Pipelines' code": formatBytes(storage.pipelineBytes),
                "Runs' logs": formatBytes(storage.logBytes),
                "Tables' files": formatBytes(storage.tableBytes),
              }}
            />
          </>
        )}
      </Live>
    </Section>
  );
}
