import type { FolderFilter, PickedFile } from "../../components/dropped-files.ts";

export interface Remarks {
  skipped: string[];
  warnings: string[];
}

/** What one page hands to the next, and no address can hold. */
export const carried: { files?: PickedFile[]; published?: Remarks } = {};

export function take<Key extends keyof typeof carried>(key: Key): (typeof carried)[Key] {
  const value = carried[key];
  carried[key] = undefined;
  return value;
}

/** These are left out anyway, and listing their thousands of files would take longer than the upload. */
export const entersSiteFolder: FolderFilter = (path) => !/(^|\/)(node_modules|\.git)$/.test(path);
