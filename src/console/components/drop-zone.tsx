import { CloudUpload, File, Folder } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { Button } from "./button.tsx";
import { chooseFiles, droppedFiles, type FolderFilter, type PickedFile } from "./dropped-files.ts";
import { toast, toastFailure } from "./toast.tsx";

interface DropProps {
  /** Called with at least one file. */
  onFiles(files: PickedFile[]): void;
  enters?: FolderFilter;
}

/** Props that make any element take dropped files. It has `data-over` while they hover. */
export function useDrop({ onFiles, enters }: DropProps) {
  const [isOver, setOver] = useState(false);
  const holdsFiles = (event: DragEvent) => event.dataTransfer?.types.includes("Files");
  return {
    "data-over": isOver || undefined,
    onDragOver(event: DragEvent) {
      if (!holdsFiles(event)) return;
      event.preventDefault();
      setOver(true);
    },
    onDragLeave({ currentTarget, relatedTarget }: DragEvent) {
      if (!(currentTarget as Node).contains(relatedTarget as Node | null)) setOver(false);
    },
    // In the capture phase, since a zone inside this one keeps its drop to itself.
    onDropCapture: () => setOver(false),
    onDrop(event: DragEvent) {
      if (!event.dataTransfer || !holdsFiles(event)) return;
      event.preventDefault();
      event.stopPropagation();
      droppedFiles(event.dataTransfer, enters).then(
        (files) => (files.length > 0 ? onFiles(files) : toast("That folder holds no files.", "problem")),
        toastFailure,
      );
    },
  };
}

interface DropZoneProps extends DropProps {
  title: string;
  hint?: ComponentChildren;
  isCompact?: boolean;
}

export function DropZone({ title, hint, isCompact, ...drop }: DropZoneProps) {
  const choose = (kind: "files" | "folder") =>
    chooseFiles(kind).then((files) => files.length > 0 && drop.onFiles(files));
  return (
    <div class={isCompact ? "drop-zone compact" : "drop-zone"} {...useDrop(drop)}>
      <span class="emblem">
        <CloudUpload />
      </span>
      <div>
        <b>{title}</b>
        {hint && <p class="muted">{hint}</p>}
      </div>
      <div class="row">
        <Button icon={File} onClick={() => choose("files")}>
          Choose files
        </Button>
        <Button icon={Folder} onClick={() => choose("folder")}>
          Choose a folder
        </Button>
      </div>
    </div>
  );
}
