import { Download, Upload } from "lucide-preact";
import { useState } from "preact/hooks";
import { type ExportedView, exportPath } from "../../../../contracts/tables/sheets.ts";
import { Button } from "../../../components/button.tsx";
import { download } from "../../../components/download.ts";
import { chooseFiles } from "../../../components/dropped-files.ts";
import { toastFailure } from "../../../components/toast.tsx";
import type { ImportDialog } from "./import-dialog.tsx";

export interface ImportProps {
  workspaceSlug: string;
  table: string;
  /** Called once the rows are in the table. */
  onDone(): void;
}

export function ImportButton(props: ImportProps) {
  const [open, setOpen] = useState<{ file: File; Dialog: typeof ImportDialog; key: number }>();
  async function choose() {
    // The readers of files are fetched only now, while the person looks for theirs.
    const [[picked], { ImportDialog: Dialog }] = await Promise.all([
      chooseFiles("file", ".csv,.tsv,.txt,.xlsx,.xlsm"),
      import("./import-dialog.tsx"),
    ]);
    if (picked) setOpen({ file: picked.file, Dialog, key: Date.now() });
  }
  const onChoose = () => void choose().catch(toastFailure);
  return (
    <>
      <Button icon={Upload} onClick={onChoose}>
        Import
      </Button>
      {open && (
        <open.Dialog
          key={open.key}
          {...props}
          file={open.file}
          onChoose={onChoose}
          onClose={() => setOpen(undefined)}
        />
      )}
    </>
  );
}

export function ExportButton(view: ExportedView) {
  return (
    <Button icon={Download} onClick={() => download(exportPath(view), `${view.table}.csv`)}>
      Export
    </Button>
  );
}
