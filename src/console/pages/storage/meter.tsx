import { Notice } from "../../components/states.tsx";
import { formatBytes, formatExactBytes } from "../../format.ts";
import { useWorkspace } from "../../shell/context.ts";
import { levelOf, type Usage, useStorage } from "./storage.ts";

/** With the share, since a quota may be in GB and the use in GiB. */
function describe({ usedBytes, quotaBytes }: Usage): string {
  if (quotaBytes === null) return formatBytes(usedBytes);
  const percent = quotaBytes === 0 ? 100 : Math.floor((100 * usedBytes) / quotaBytes);
  return `${formatBytes(usedBytes)} of ${formatExactBytes(quotaBytes)} (${percent}%)`;
}

export function StorageMeter({ usage, lead }: { usage: Usage; lead?: string }) {
  const { usedBytes, quotaBytes } = usage;
  const level = levelOf(usage);
  return (
    <div class="storage-use">
      <span>
        {lead} {describe(usage)}
      </span>
      {quotaBytes !== null && (
        <meter
          aria-label="Share of the quota"
          data-level={level}
          value={level === "full" ? 1 : usedBytes / quotaBytes}
        />
      )}
    </div>
  );
}

function Warning({ usage }: { usage: Usage }) {
  return (
    <Notice tone="warning">
      <span>
        <b>This workspace is {levelOf(usage)}:</b> it stores {describe(usage)}. To add more, delete something, or ask an
        installation admin for a larger quota.
      </span>
    </Notice>
  );
}

/** Use against the quota, if there is one. Those who can do something about it get a warning when it is nearly used. */
export function StorageLine({ usage }: { usage: Usage | undefined }) {
  const { canEdit } = useWorkspace();
  if (!usage || usage.quotaBytes === null) return null;
  if (canEdit && levelOf(usage)) return <Warning usage={usage} />;
  return (
    <div class="storage-line">
      <StorageMeter usage={usage} lead="This workspace stores" />
    </div>
  );
}

/** The warning alone. */
export function StorageWarning({ slug }: { slug: string }) {
  const usage = useStorage(slug).data;
  return usage && levelOf(usage) ? <Warning usage={usage} /> : null;
}
