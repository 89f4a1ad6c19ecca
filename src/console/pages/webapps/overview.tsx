import { useState } from "preact/hooks";
import { SCOPE_DESCRIPTIONS } from "../../../contracts/scopes.ts";
import { LinkButton } from "../../components/button.tsx";
import { DropZone, useDrop } from "../../components/drop-zone.tsx";
import type { PickedFile } from "../../components/dropped-files.ts";
import { Facts, Section } from "../../components/layout.tsx";
import { Empty, Notice } from "../../components/states.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { formatBytes, formatCount } from "../../format.ts";
import { entersSiteFolder, type Remarks, take } from "./carried.ts";
import { Preview } from "./preview.tsx";
import { RedeployDialog } from "./redeploy.tsx";
import { RefusedNotice } from "./refused.tsx";
import { RemarkNotices } from "./remarks.tsx";
import { pageOf, type TabProps, TYPE_NAMES, type Webapp } from "./webapp.ts";

function About({ webapp }: { webapp: Webapp }) {
  const { description, type, version, source, createdBy, drafts } = webapp;
  const facts = {
    Published: version && (
      <>
        <RelativeTime at={version.date} />, by {version.authorName}
      </>
    ),
    Version: version?.message,
    Size: version && `${formatCount(version.fileCount, "file")}, ${formatBytes(version.size)}`,
    Drafts:
      drafts.length > 0 ? (
        <a class="link" href={pageOf(webapp, "versions")}>
          {drafts.length} not yet published
        </a>
      ) : null,
    Kind: type === "STATIC" ? null : TYPE_NAMES[type],
    Shows: source.__typename === "IframeSource" ? source.url : null,
    Instance: source.__typename === "SupersetSource" ? source.instance.name : null,
    "Created by": createdBy.displayName,
  };
  return (
    <Section title="About" lead={description}>
      <Facts facts={facts} />
    </Section>
  );
}

function Access({ webapp }: { webapp: Webapp }) {
  // A public webapp has no API, whatever its scopes.
  const scopes = webapp.isPublic ? [] : webapp.allowedOperations;
  return (
    <Section title="What it can do as you" lead={scopes.length === 0 && "Nothing: it has no access to workspace data."}>
      {scopes.length > 0 && (
        <ul class="bullets">
          {scopes.map((scope) => (
            <li key={scope}>{SCOPE_DESCRIPTIONS[scope]}</li>
          ))}
        </ul>
      )}
    </Section>
  );
}

export function OverviewTab({ webapp, reload }: TabProps) {
  const [published, setPublished] = useState(() => take("published"));
  const [dropped, setDropped] = useState<PickedFile[]>();
  const dropping = { enters: entersSiteFolder, onFiles: setDropped };
  const drop = useDrop(dropping);
  const isStatic = webapp.type === "STATIC";
  const takesFiles = isStatic && webapp.permissions.update;

  function onPublished(remarks: Remarks) {
    setPublished(remarks);
    reload();
  }

  return (
    <>
      {published && (
        <div class="notices">
          <Notice tone="success">
            <span>
              <b>Published.</b> {webapp.isPublic ? "Anyone" : "The workspace's members"} can open it at{" "}
              {new URL(webapp.url).host}.
            </span>
            <LinkButton isSmall href={webapp.url} inNewTab>
              Open it
            </LinkButton>
          </Notice>
          <RemarkNotices {...published} />
        </div>
      )}
      {takesFiles && <RefusedNotice webapp={webapp} reload={reload} />}
      <div class="overview" {...(takesFiles && drop)}>
        {isStatic && !webapp.version ? (
          <Empty title="Nothing is published yet">
            <p class="muted">
              {takesFiles
                ? "Drop a site here, or write an index.html in the editor."
                : "Its editors have not published a version."}
            </p>
          </Empty>
        ) : (
          <Preview
            src={webapp.previewUrl}
            // A public host may go on serving the version before for a few seconds.
            shown={webapp.isPublic ? webapp.version?.previewUrl : undefined}
            revision={[webapp.version?.id, ...webapp.allowedOperations].join()}
          />
        )}
        <div class="stack">
          {takesFiles && (
            <DropZone title="Drop a new version" hint="Publish it at once, or keep it as a draft." {...dropping} />
          )}
          <About webapp={webapp} />
          {isStatic && <Access webapp={webapp} />}
        </div>
      </div>
      {dropped && (
        <RedeployDialog {...{ webapp, reload, dropped, onPublished }} onClose={() => setDropped(undefined)} />
      )}
    </>
  );
}
