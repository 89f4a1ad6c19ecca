import { Upload, X } from "lucide-preact";
import { useRef } from "preact/hooks";
import type { FieldColumn } from "../../../../contracts/tables/columns.ts";
import { useAction } from "../../../api/hooks.ts";
import { Button } from "../../../components/button.tsx";
import { useCatalog } from "../catalog.ts";
import { uploadFile } from "../rows.ts";
import { type Table, titleOf } from "../table.ts";
import { Value } from "../value.tsx";
import type { Naming } from "./input.tsx";
import { fromText, toText } from "./texts.ts";

interface Props {
  table: Table;
  column: FieldColumn;
  naming: Naming;
  text: string;
  onText(text: string): void;
}

/** A form that is sent while one of its files is on its way would save the row without it. */
export function requireUploaded(): void {
  if (document.querySelector("[data-uploading=true]"))
    throw new Error("A file is still uploading. Save once it is done.");
}

/** Uploads a file as soon as it is chosen. */
export function FileInput({ table, column, naming, text, onText }: Props) {
  const { slug } = useCatalog();
  const { isBusy, problem, run } = useAction();
  const input = useRef<HTMLInputElement>(null);
  const title = titleOf(column);
  const action = isBusy ? "Uploading…" : text ? "Replace" : "Choose a file";

  function upload(chooser: HTMLInputElement) {
    const [file] = chooser.files ?? [];
    // So that choosing the same file again, after a failure, is a change.
    chooser.value = "";
    if (file) run(async () => onText(toText(column, await uploadFile(slug, table, column, file))));
  }

  return (
    <div class="row" data-uploading={isBusy}>
      <input ref={input} id={naming.id} type="file" hidden onChange={(event) => upload(event.currentTarget)} />
      <Button icon={Upload} label={`${action}: ${title}`} isBusy={isBusy} onClick={() => input.current?.click()}>
        {action}
      </Button>
      <span class="clipped">
        <Value column={column} value={fromText(column, text)} />
      </span>
      {text && (
        <Button kind="quiet" isSmall icon={X} label={`Remove the file of ${title}`} onClick={() => onText("")} />
      )}
      {problem && (
        <small class="value-problem" role="alert">
          {problem}
        </small>
      )}
    </div>
  );
}
