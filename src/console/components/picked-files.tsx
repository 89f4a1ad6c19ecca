import { X } from "lucide-preact";
import { formatBytes, formatCount } from "../format.ts";
import { Button } from "./button.tsx";
import { DropZone } from "./drop-zone.tsx";
import type { FolderFilter, PickedFile } from "./dropped-files.ts";

interface PickedFilesProps {
  title: string;
  hint?: string;
  enters?: FolderFilter;
  files: PickedFile[];
  onChange(files: PickedFile[]): void;
}

const SHOWN = 5;

/** Gathers files in a form, to be sent with it. */
export function PickedFiles({ files, onChange, ...zone }: PickedFilesProps) {
  const add = (more: PickedFile[]) =>
    onChange([...new Map([...files, ...more].map((each) => [each.path, each])).values()]);
  return (
    <>
      <DropZone {...zone} isCompact onFiles={add} />
      {files.length > 0 && (
        <ul class="picked" aria-label="Chosen files">
          {files.slice(0, SHOWN).map(({ path, file }) => (
            <li key={path}>
              <span class="clipped">{path}</span>
              <small>{formatBytes(file.size)}</small>
              <Button
                kind="quiet"
                isSmall
                icon={X}
                label={`Leave out ${path}`}
                onClick={() => onChange(files.filter((each) => each.path !== path))}
              />
            </li>
          ))}
          {files.length > SHOWN && <li class="muted">and {formatCount(files.length - SHOWN, "more file")}</li>}
        </ul>
      )}
    </>
  );
}
