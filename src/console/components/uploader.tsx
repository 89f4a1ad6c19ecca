import { useEffect, useState } from "preact/hooks";
import { fileFromBlob, type SourceFile, type TransferOptions } from "../../transfer/index.ts";
import { inParallel } from "../../transfer/parallel.ts";
import { messageOf } from "../api/hooks.ts";
import { formatBytes, formatCount } from "../format.ts";
import { Button } from "./button.tsx";
import type { PickedFile } from "./dropped-files.ts";
import { Notice, Progress } from "./states.tsx";
import { createStore } from "./store.ts";
import { toast } from "./toast.tsx";

type Send = (file: SourceFile, options: TransferOptions) => Promise<void>;

interface Batch {
  picked: PickedFile[];
  send: Send;
  controller: AbortController;
  done: number;
  bytes: number;
  totalBytes: number;
  failures: (PickedFile & { message: string })[];
  isOver?: boolean;
}

const AT_ONCE = 4;
const batches = createStore<Batch[]>([]);
const forget = (batch: Batch) => batches.update((all) => all.filter((each) => each !== batch));

async function sendOne(batch: Batch, picked: PickedFile, signal: AbortSignal): Promise<void> {
  let counted = 0;
  const count = (bytes: number) => {
    batch.bytes += bytes - counted;
    counted = bytes;
  };
  try {
    const file = fileFromBlob(picked.path, picked.file);
    await batch.send(file, { signal, onProgress: ({ phase, bytes }) => phase === "uploading" && count(bytes) });
    batch.done++;
  } catch (error) {
    if (!signal.aborted) batch.failures.push({ ...picked, message: messageOf(error) });
  }
  count(picked.file.size);
}

/** Sends files while the user goes on to other pages. One that fails does not hold up the rest. */
export async function startUpload(picked: PickedFile[], send: Send): Promise<void> {
  const totalBytes = picked.reduce((sum, { file }) => sum + file.size, 0);
  const controller = new AbortController();
  const batch: Batch = { picked, send, controller, done: 0, bytes: 0, totalBytes, failures: [] };
  const warn = (event: Event) => event.preventDefault();
  addEventListener("beforeunload", warn);
  batches.update((all) => [...all, batch]);
  // It rejects only when it is cancelled.
  await inParallel(picked, AT_ONCE, controller.signal, (each, signal) => sendOne(batch, each, signal)).catch(() => {});
  removeEventListener("beforeunload", warn);

  batch.isOver = true;
  const whole = formatCount(picked.length, "file");
  if (batch.failures.length === 0) forget(batch);
  if (batch.done === picked.length) toast(`Uploaded ${whole}.`);
  else toast(`Uploaded only ${batch.done} of ${whole}.`, "problem");
}

function Failures({ batch }: { batch: Batch }) {
  const { failures, send } = batch;
  function retry() {
    forget(batch);
    startUpload(failures, send);
  }
  return (
    <Notice tone="problem">
      <span>
        <b>{formatCount(failures.length, "file")} failed.</b> {failures[0]?.message}
      </span>
      <span class="row">
        <Button onClick={retry}>Try again</Button>
        <Button onClick={() => forget(batch)}>Dismiss</Button>
      </span>
    </Notice>
  );
}

/** The uploads that are under way, or that failed. */
export function Uploads() {
  const shown = batches.useValue();
  const [, redraw] = useState({});
  useEffect(() => {
    if (shown.length === 0) return;
    const timer = setInterval(() => redraw({}), 150);
    return () => clearInterval(timer);
  }, [shown]);

  return shown.map((batch, place) =>
    batch.isOver ? (
      <Failures key={place} batch={batch} />
    ) : (
      <div key={place} class="card upload-batch">
        <Progress
          label={`Uploading: ${batch.done} of ${formatCount(batch.picked.length, "file")}`}
          detail={`${formatBytes(batch.bytes)} of ${formatBytes(batch.totalBytes)}`}
          value={batch.bytes}
          max={batch.totalBytes}
        />
        <Button isSmall label="Cancel the upload" onClick={() => batch.controller.abort()}>
          Cancel
        </Button>
      </div>
    ),
  );
}
