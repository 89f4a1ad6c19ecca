import { Download, Trash2 } from "lucide-preact";
import { useLocation } from "preact-iso/router";
import { useFollow, useLiveLoad } from "../../api/live.ts";
import { request } from "../../api/request.ts";
import { ActionButton } from "../../components/action-button.tsx";
import { Button } from "../../components/button.tsx";
import { CopyButton } from "../../components/copy.tsx";
import { download } from "../../components/download.ts";
import { type Crumb, Page } from "../../components/layout.tsx";
import { Live } from "../../components/live.tsx";
import { Missing } from "../../components/missing.tsx";
import { FilePreview } from "../../components/preview/preview.tsx";
import { formatBytes, formatDateTime } from "../../format.ts";
import { useWorkspace } from "../../shell/context.ts";
import { confirmDeleteFile } from "./actions.tsx";
import { FolderView } from "./folder.tsx";
import { crumbsAbove, FILE_CHANGED, locateFile, nameOf } from "./operations.ts";

const FILE = /* GraphQL */ `query WorkspaceFile($slug: String!, $path: String!) {
  getFileByPath(workspaceSlug: $slug, path: $path) { key name type size contentType updatedAt }
}`;

function FileView({ path }: { path: string }) {
  const { slug, canEdit } = useWorkspace();
  const { route } = useLocation();
  const load = useLiveLoad(async () => (await request(FILE, { slug, path })).getFileByPath);
  const feed = useFollow(FILE_CHANGED, { slug, prefix: path }, load.reload);
  const file = load.data;
  if (file?.type === "DIRECTORY") return <FolderView prefix={file.key} />;

  const crumbs = crumbsAbove(slug, path);
  const back = crumbs.at(-1) as Crumb;
  const remove = () => confirmDeleteFile(slug, path).then((isDeleted) => isDeleted && route(back.href));
  return (
    <Page
      title={nameOf(path)}
      crumbs={crumbs}
      badges={file && <CopyButton text={file.key} what="the file's path" />}
      lead={file?.updatedAt && `${formatBytes(file.size ?? 0)} · changed ${formatDateTime(file.updatedAt)}`}
      actions={
        file && (
          <>
            {canEdit && (
              <Button icon={Trash2} onClick={remove}>
                Delete
              </Button>
            )}
            <ActionButton kind="primary" icon={Download} run={() => locateFile(slug, path).then(download)}>
              Download
            </ActionButton>
          </>
        )
      }
    >
      <Live load={load} feed={feed}>
        {(found) =>
          found ? (
            <FilePreview
              key={found.updatedAt}
              name={found.name}
              contentType={found.contentType}
              size={found.size ?? 0}
              locate={() => locateFile(slug, path, false)}
            />
          ) : (
            <Missing what="file" back={back} />
          )
        }
      </Live>
    </Page>
  );
}

export function FilesPage() {
  const path = (useLocation().query.path ?? "").normalize("NFC");
  return path === "" || path.endsWith("/") ? (
    <FolderView key={path} prefix={path} />
  ) : (
    <FileView key={path} path={path} />
  );
}
