import { useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { useLoad } from "../../api/hooks.ts";
import { Refused } from "../../api/request.ts";
import { Dialog } from "../../components/dialog.tsx";
import type { PickedFile } from "../../components/dropped-files.ts";
import { Checkbox, Field } from "../../components/fields.tsx";
import { Form } from "../../components/form.tsx";
import { Notice, Progress } from "../../components/states.tsx";
import { formatCount } from "../../format.ts";
import { carried, type Remarks } from "./carried.ts";
import { type DroppedSite, readDrop } from "./read-drop.ts";
import { SiteSummary } from "./remarks.tsx";
import { useUpload } from "./upload.tsx";
import { pageOf, type TabProps } from "./webapp.ts";

interface RedeployProps extends TabProps {
  onPublished(remarks: Remarks): void;
  onClose(): void;
}

function RedeployForm({ webapp, reload, site, onPublished, onClose }: RedeployProps & { site: DroppedSite }) {
  const { route } = useLocation();
  const { deploy, progress } = useUpload(webapp.workspace.slug);
  const [isDraft, setDraft] = useState(false);

  function explain(error: unknown): never {
    if (!(error instanceof Refused) || error.code !== "OUTDATED_VERSION") throw error;
    reload();
    throw new Error(
      "Another version was published since you opened this page, so nothing has changed. Go on again to replace that one.",
    );
  }

  async function submit(field: (name: string) => string) {
    const message = field("message") || `Upload ${site.source || "files"}`;
    const input = { webappId: webapp.id, baseVersionId: webapp.version?.id, draft: isDraft, message };
    const { draft, remarks } = await deploy(site, input).catch(explain);
    onClose();
    if (!draft) return onPublished(remarks);
    carried.published = remarks;
    route(`${pageOf(webapp, "edit")}?draft=${draft.id}`);
  }

  return (
    <Form action={isDraft ? "Save the draft" : "Publish"} onSubmit={submit} onCancel={onClose}>
      <SiteSummary site={site} />
      <Field label="What changed?" name="message" placeholder="Optional" optional focus />
      <Checkbox
        label="Keep it as a draft"
        hint="Preview it first. Viewers go on seeing the published version."
        onChange={setDraft}
      />
      {progress}
    </Form>
  );
}

export function RedeployDialog({ dropped, ...props }: RedeployProps & { dropped: PickedFile[] }) {
  const { data: site, problem } = useLoad(() => readDrop(dropped));
  const { version } = props.webapp;
  const lead =
    version &&
    `It takes the place of the whole site, now ${formatCount(version.fileCount, "file")}. You can roll back.`;
  return (
    <Dialog title="A new version" lead={lead} onClose={props.onClose}>
      {problem && <Notice tone="problem">{problem} Nothing has changed.</Notice>}
      {site ? <RedeployForm {...props} site={site} /> : !problem && <Progress label="Reading your files" />}
    </Dialog>
  );
}
