// An upload in parts uses the URL of the plain PUT. docs/uploads.md describes the three requests.

/** The body of the POST that starts an upload, or finds it again. */
export interface PartList {
  size: number;
  /** Of every part but the last. */
  partSize: number;
  /** The SHA-256 of each part. */
  parts: string[];
}

export interface StartedUpload {
  upload: string;
  /** The numbers, from 1, of the parts still to send. */
  missing: number[];
}

/** The status after which the client posts its list again. */
export const START_AGAIN = 410;
