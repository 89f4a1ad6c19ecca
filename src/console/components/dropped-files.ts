export interface PickedFile {
  /** With the folders above it, the dropped one included: `site/css/main.css`. */
  path: string;
  file: File;
}

/** Says whether to read a folder's contents. One that is not read arrives as a single empty file inside it. */
export type FolderFilter = (path: string) => boolean;

async function childrenOf(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const reader = folder.createReader();
  const children: FileSystemEntry[] = [];
  // Each call gives a batch: 100 entries in Chromium.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return children;
    children.push(...batch);
  }
}

async function walk(entry: FileSystemEntry, enters?: FolderFilter): Promise<PickedFile[]> {
  const path = entry.fullPath.slice(1);
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [{ path, file }];
  }
  if (enters?.(path) === false) return [{ path: `${path}/unread`, file: new File([], "unread") }];
  const children = await childrenOf(entry as FileSystemDirectoryEntry);
  return (await Promise.all(children.map((child) => walk(child, enters)))).flat();
}

/** Call it during the drop event: the browser empties `transfer` afterwards. */
export async function droppedFiles(transfer: DataTransfer, enters?: FolderFilter): Promise<PickedFile[]> {
  const reads = [...transfer.items].map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    if (entry?.isDirectory) return walk(entry, enters);
    return file ? [{ path: file.name, file }] : [];
  });
  return (await Promise.all(reads)).flat();
}

/** Opens the browser's chooser. Call it during a click. It gives no files if the user cancels. */
export function chooseFiles(kind: "file" | "files" | "folder", accept = ""): Promise<PickedFile[]> {
  const input = document.createElement("input");
  Object.assign(input, {
    type: "file",
    accept,
    hidden: true,
    multiple: kind !== "file",
    webkitdirectory: kind === "folder",
  });
  // Safari may collect an input that is in no document before it fires.
  document.body.append(input);
  return new Promise((resolve) => {
    input.onchange = input.oncancel = () => {
      input.remove();
      resolve([...(input.files ?? [])].map((file) => ({ path: file.webkitRelativePath || file.name, file })));
    };
    input.click();
  });
}
