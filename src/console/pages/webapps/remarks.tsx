import { FolderCheck } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { TABLES_IGNORED } from "../../../transfer/index.ts";
import { Notice } from "../../components/states.tsx";
import { formatBytes, formatCount } from "../../format.ts";
import type { Remarks } from "./carried.ts";
import type { DroppedSite } from "./read-drop.ts";

const MOST_SHOWN = 12;

function Some({ lines }: { lines: string[] }) {
  return (
    <ul class="remarks">
      {lines.slice(0, MOST_SHOWN).map((line) => (
        <li key={line}>{line}</li>
      ))}
      {lines.length > MOST_SHOWN && <li>and {lines.length - MOST_SHOWN} more</li>}
    </ul>
  );
}

export function RemarkNotices({ skipped = [], warnings = [] }: Partial<Remarks>) {
  return (
    <>
      {skipped.length > 0 && (
        <Notice tone="info">
          <div>
            <b>Left out</b>, because hidden files and tools' folders can hold secrets:
            <Some lines={skipped} />
          </div>
        </Notice>
      )}
      {warnings.length > 0 && (
        <Notice tone="warning">
          <div>
            <b>These rules have no effect</b> until you mend them:
            <Some lines={warnings} />
          </div>
        </Notice>
      )}
    </>
  );
}

/** What is about to be published. */
export function SiteSummary({ site, children }: { site: DroppedSite; children?: ComponentChildren }) {
  const bytes = site.files.reduce((sum, file) => sum + file.size, 0);
  return (
    <>
      <div class="site-summary">
        <span class="emblem">
          <FolderCheck />
        </span>
        <div>
          <b>{site.source || "Your files"}</b>
          <p class="muted">
            {formatCount(site.files.length, "file")}, {formatBytes(bytes)}
          </p>
        </div>
        {children}
      </div>
      <RemarkNotices skipped={site.skipped} />
      {site.hidesTables && <Notice tone="warning">{TABLES_IGNORED}</Notice>}
    </>
  );
}
