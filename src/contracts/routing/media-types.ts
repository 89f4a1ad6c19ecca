import mime from "mime";

const TEXT_TYPE = /^text\/|^application\/javascript$/;
/** These declare their own encoding, which a `charset` in the header would override. */
const SELF_DESCRIBING_TYPE = /xml$/;

export function mediaType(path: string): string {
  const type = (path.includes(".") && mime.getType(path)) || "application/octet-stream";
  // The table's type for `.cjs`, as Vite names a UMD bundle, is one that browsers refuse to run.
  return type === "application/node" ? "text/javascript" : type;
}

export function takesCharset(type: string): boolean {
  return TEXT_TYPE.test(type) && !SELF_DESCRIBING_TYPE.test(type);
}
