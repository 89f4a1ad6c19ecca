import { parseSize, SIZE_RULE } from "../../../contracts/sizes.ts";
import { mutate } from "../../api/mutate.ts";
import { FormDialog } from "../../components/dialog.tsx";
import { Field } from "../../components/fields.tsx";
import { formatBytes, formatExactBytes } from "../../format.ts";
import type { Usage } from "./storage.ts";

const SET_QUOTA = /* GraphQL */ `mutation SetWorkspaceQuota($input: SetWorkspaceQuotaInput!) {
  setWorkspaceQuota(input: $input) { success message }
}`;

interface QuotaDialogProps {
  slug: string;
  name: string;
  usage: Usage;
  onDone(): void;
  onClose(): void;
}

export function QuotaDialog({ slug, name, usage, onDone, onClose }: QuotaDialogProps) {
  const { usedBytes, quotaBytes, hasOwnQuota } = usage;
  const quota = quotaBytes === null ? "no limit" : formatExactBytes(quotaBytes);

  async function save(field: (name: string) => string) {
    const text = field("quota").trim();
    const bytes = text === "" ? null : parseSize(text);
    if (bytes === undefined) throw new Error(`The quota must be ${SIZE_RULE}.`);
    await mutate(SET_QUOTA, { workspaceSlug: slug, bytes });
    onDone();
  }
  return (
    <FormDialog
      title={`Storage quota of ${name}`}
      lead={`It stores ${formatBytes(usedBytes)}. A quota below that deletes nothing, and keeps more from being added.`}
      action="Save quota"
      onSubmit={save}
      onClose={onClose}
    >
      <Field
        label="Quota"
        name="quota"
        initial={hasOwnQuota ? quota : undefined}
        hint={`Such as 500 MB or 10 GiB. Leave it empty for the installation's default${hasOwnQuota ? "" : `, which is ${quota}`}.`}
        optional
      />
    </FormDialog>
  );
}
