import { FilePlus, FolderUp, PencilLine, Trash2, Upload } from "lucide-preact";
import { useState } from "preact/hooks";
import { parentFolders } from "../../../../contracts/paths.ts";
import { selectSiteFiles } from "../../../../contracts/site-files.ts";
import { fileFromBlob } from "../../../../transfer/index.ts";
import { Button } from "../../../components/button.tsx";
import { confirmAction } from "../../../components/confirm.tsx";
import { FormDialog } from "../../../components/dialog.tsx";
import { useDrop } from "../../../components/drop-zone.tsx";
import { chooseFiles, type PickedFile } from "../../../components/dropped-files.ts";
import { Field } from "../../../components/fields.tsx";
import { toast, toastFailure } from "../../../components/toast.tsx";
import { formatCount } from "../../../format.ts";
import { useWorkspace } from "../../../shell/context.ts";
import { entersSiteFolder } from "../carried.ts";
import { useUpload } from "../upload.tsx";
import type { EditSession } from "./session.ts";
import { FileTree } from "./tree.tsx";
import { filesAt } from "./tree-rows.ts";

interface PaneProps {
  session: EditSession;
  selected: string;
  onSelect(path: string): void;
}

/** The path at which a typed name would be served, if it is free. */
function freePath(session: EditSession, typed: string): string {
  const chosen = selectSiteFiles([{ path: typed.trim() }]);
  if (chosen.problem) throw new Error(chosen.problem.message);
  const path = chosen.files[0]?.path;
  if (!path) throw new Error(`"${chosen.skipped[0]}" is never published, like all hidden files. Choose another name.`);
  if (filesAt(session.files, path).length > 0) throw new Error(`"${path}" exists already. Choose another name.`);
  return path;
}

export function FilesPane({ session, selected, onSelect }: PaneProps) {
  const { upload, progress } = useUpload(useWorkspace().slug);
  const [asking, ask] = useState<"new" | "rename">();
  const count = filesAt(session.files, selected).length;
  const isFolder = count > 0 && !session.files.has(selected);
  const folder = isFolder ? selected : parentFolders(selected).at(-1);
  const prefix = folder ? `${folder}/` : "";
  // A site cannot be without its index.html.
  const isFixed = count === 0 || selected === "index.html";

  async function add(picked: PickedFile[]) {
    const chosen = selectSiteFiles(picked.map(({ path, file }) => fileFromBlob(prefix + path, file)));
    if (chosen.problem) throw new Error(chosen.problem.message);
    if (chosen.skipped.length > 0) toast(`Left out: ${chosen.skipped.slice(0, 10).join(", ")}.`, "problem");
    const [first] = chosen.files;
    if (!first) return;
    const replaced = chosen.files.filter(({ path }) => session.files.has(path)).map(({ path }) => path);
    const body = `The draft has ${replaced.slice(0, 5).join(", ")}${replaced.length > 5 ? " and more" : ""} already.`;
    if (
      replaced.length > 0 &&
      !(await confirmAction({ title: `Replace ${formatCount(replaced.length, "file")}?`, body, action: "Replace" }))
    )
      return;
    await upload(chosen.files, (uploaded) => session.add(uploaded));
    onSelect(first.path);
  }

  async function name(field: (name: string) => string) {
    if (asking === "rename" && field("path") === selected) return;
    const path = freePath(session, field("path"));
    await (asking === "new" ? session.create(path) : session.rename(selected, path));
    onSelect(path);
  }

  async function remove() {
    const body = `${isFolder ? `Its ${formatCount(count, "file")} go` : "It goes"} from the draft. The published version stays as it is.`;
    const run = () => session.remove(selected);
    if (await confirmAction({ title: `Delete ${selected}?`, body, action: "Delete", isDanger: true, run }))
      onSelect("index.html");
  }

  const onFiles = (picked: PickedFile[]) => void add(picked).catch(toastFailure);
  const changed = new Set([
    ...session.edits.keys(),
    ...(session.draft?.changes.items.flatMap(({ path }) => [path, ...parentFolders(path)]) ?? []),
  ]);
  return (
    <div class="files-pane" {...useDrop({ onFiles, enters: entersSiteFolder })}>
      <div class="pane-bar">
        <Button kind="quiet" isSmall icon={FilePlus} label="New file" onClick={() => ask("new")} />
        <Button
          kind="quiet"
          isSmall
          icon={Upload}
          label="Upload files"
          onClick={() => chooseFiles("files").then(onFiles)}
        />
        <Button
          kind="quiet"
          isSmall
          icon={FolderUp}
          label="Upload a folder"
          onClick={() => chooseFiles("folder").then(onFiles)}
        />
        <Button
          kind="quiet"
          isSmall
          icon={PencilLine}
          label="Rename"
          isDisabled={isFixed}
          onClick={() => ask("rename")}
        />
        <Button kind="quiet" isSmall icon={Trash2} label="Delete" isDisabled={isFixed} onClick={remove} />
      </div>
      {progress}
      <FileTree files={session.files} {...{ changed, selected, onSelect }} />
      {asking && (
        <FormDialog
          title={asking === "new" ? "New file" : `Rename ${selected}`}
          action={asking === "new" ? "Create" : "Rename"}
          onSubmit={name}
          onClose={() => ask(undefined)}
        >
          <Field
            label="Path"
            name="path"
            initial={asking === "new" ? prefix : selected}
            hint="With its folders, such as css/main.css."
          />
        </FormDialog>
      )}
    </div>
  );
}
