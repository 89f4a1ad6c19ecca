// Sending files to Veranda, from a browser or from Node. docs/uploads.md describes the protocol.
// A browser's `Connection["send"]` is in browser.ts.

export type { Connection, HttpReply, HttpRequest } from "./connection.ts";
export { namesTables, TABLES_IGNORED } from "./declared-tables.ts";
export { TransferError } from "./errors.ts";
export { uploadDatasetFile, uploadWorkspaceFile } from "./files.ts";
export { hashFile } from "./hashing.ts";
export type { Progress, TransferOptions } from "./progress.ts";
export { type PreparedSite, prepareSite } from "./site.ts";
export { type HashedFile, planUpload, type UploadPlan, uploadSite } from "./site-upload.ts";
export { fileFromBlob, type SourceFile } from "./source-file.ts";

/** Loaded on first use: the zip libraries would add a tenth of a second to every deploy of a folder. */
export const readZip: typeof import("./zip.ts").readZip = async (...args) =>
  (await import("./zip.ts")).readZip(...args);
