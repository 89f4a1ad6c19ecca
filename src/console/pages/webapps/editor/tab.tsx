import { ExternalLink, FileQuestion } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import { LIMITS } from "../../../../contracts/limits.ts";
import { useLoad } from "../../../api/hooks.ts";
import { LinkButton } from "../../../components/button.tsx";
import { Empty, Loaded } from "../../../components/states.tsx";
import { formatBytes } from "../../../format.ts";
import { Preview } from "../preview.tsx";
import { RefusedNotice } from "../refused.tsx";
import type { TabProps } from "../webapp.ts";
import { Code } from "./code.tsx";
import { FilesPane } from "./files-pane.tsx";
import { EditorNotices } from "./notices.tsx";
import type { EditSession } from "./session.ts";
import { Toolbar } from "./toolbar.tsx";
import { useEditSession } from "./use-session.ts";

const NOT_EDITABLE = {
  BINARY_FILE: "It is not UTF-8 text, so editing it here would damage it.",
  FILE_TOO_LARGE: `It is larger than ${formatBytes(LIMITS.textFileBytes)}.`,
};

const addressOf = (root: string, path: string) =>
  root +
  path
    .replace(/(^|\/)index\.html$/, "$1")
    .split("/")
    .map(encodeURIComponent)
    .join("/");

function CodePane({ session, path, root }: { session: EditSession; path: string; root?: string }) {
  const load = useLoad(async () => {
    const read = await session.read(path);
    return read ? { path, ...read } : null;
  }, `${session.generation} ${path}`);

  return (
    <div class="code-pane">
      <div class="pane-bar">
        <code class="clipped">{load.data?.path}</code>
      </div>
      <Loaded load={load}>
        {(file) =>
          file?.text !== undefined ? (
            <Code file={file} onChange={(edited, text) => session.edit(edited, text)} />
          ) : (
            <Empty icon={FileQuestion} title={file ? "This file cannot be edited here" : "No file is open"}>
              <p class="muted">
                {file
                  ? `${NOT_EDITABLE[file.why]} To change it, upload a file of the same name.`
                  : "Choose one, or create an index.html."}
              </p>
              {file && root && (
                <LinkButton icon={ExternalLink} href={addressOf(root, file.path)} inNewTab>
                  Open the file
                </LinkButton>
              )}
            </Empty>
          )
        }
      </Loaded>
    </div>
  );
}

function Editor({ webapp, reload, session }: TabProps & { session: EditSession }) {
  const [place, setPlace] = useState({ selected: "index.html", file: "index.html", page: "index.html" });
  const { draft, version, files } = session;
  const root = (draft ?? version)?.previewUrl;

  /** A folder leaves the open file as it is, and the preview follows only pages. */
  function select(path: string) {
    const isFile = session.files.has(path);
    setPlace(({ file, page }) => ({
      selected: path,
      file: isFile ? path : file,
      page: isFile && /\.html?$/i.test(path) ? path : page,
    }));
  }

  useEffect(() => {
    history.replaceState(null, "", location.pathname + (draft ? `?draft=${draft.id}` : ""));
    reload();
  }, [draft?.id, version?.id]);

  return (
    <>
      <EditorNotices webapp={webapp} session={session} />
      <RefusedNotice webapp={webapp} reload={reload} />
      <div class="editor">
        <Toolbar webapp={webapp} session={session} />
        <FilesPane session={session} selected={place.selected} onSelect={select} />
        <CodePane session={session} path={place.file} root={root} />
        {root && (
          <Preview
            src={addressOf(root, files.has(place.page) ? place.page : "")}
            revision={[draft?.revision, ...webapp.allowedOperations].join()}
          />
        )}
      </div>
    </>
  );
}

export function EditorTab(props: TabProps) {
  return <Loaded load={useEditSession(props.webapp)}>{(session) => <Editor {...props} session={session} />}</Loaded>;
}
