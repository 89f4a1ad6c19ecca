export interface Progress {
  /** While uploading, the totals count only what the server lacked. */
  phase: "hashing" | "uploading";
  files: number;
  totalFiles: number;
  bytes: number;
  totalBytes: number;
}

export interface TransferOptions {
  /** Called often: throttle what it draws. */
  onProgress?(progress: Progress): void;
  signal?: AbortSignal;
}

export interface Meter {
  /** Negative when an attempt has failed, and its bytes go again. */
  addBytes(count: number): void;
  addFile(): void;
}

export function startPhase(
  phase: Progress["phase"],
  all: readonly { size: number }[],
  { onProgress }: TransferOptions,
): Meter {
  const totalBytes = all.reduce((sum, file) => sum + file.size, 0);
  const progress = { phase, files: 0, totalFiles: all.length, bytes: 0, totalBytes };
  const add = (key: "files" | "bytes", count: number): void => {
    progress[key] += count;
    onProgress?.({ ...progress });
  };
  add("files", 0);
  return { addBytes: (count) => add("bytes", count), addFile: () => add("files", 1) };
}
