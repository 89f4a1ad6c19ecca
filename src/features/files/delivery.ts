import { planDelivery } from "../../contracts/conditional.ts";
import { baseName } from "../../contracts/paths.ts";
import type { Stored } from "./stored.ts";

/** Scripts run, as reports need. Without `allow-same-origin` they have no cookies, storage or service worker. */
const SANDBOX = "sandbox allow-scripts allow-forms allow-modals allow-popups allow-downloads";

/** RFC 6266: a plain name for old clients, and the real one percent-encoded. */
export function contentDisposition(name: string, attachment: boolean): string {
  const plain = name.replace(/[^ -~]|["\\%;]/gu, "_");
  const encoded = encodeURIComponent(name).replace(/['()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);
  const exact = plain === name ? "" : `; filename*=UTF-8''${encoded}`;
  return `${attachment ? "attachment" : "inline"}; filename="${plain}"${exact}`;
}

/** Answers a GET or HEAD for a user's file. Null if its bytes are gone. */
export async function deliver(
  bucket: R2Bucket,
  request: Request,
  { storageKey, size, contentType, path }: Stored & { path: string },
  attachment: boolean,
): Promise<Response | null> {
  // Each write has its own key.
  const etag = `"${baseName(storageKey)}"`;
  const headers = new Headers({
    etag,
    "accept-ranges": "bytes",
    // Ranges and lengths count stored bytes, so nothing on the way may compress them.
    "cache-control": "private, no-cache, no-transform",
    "content-type": contentType,
    "content-disposition": contentDisposition(baseName(path), attachment),
  });
  // Many types besides HTML and SVG can run scripts, so all are sandboxed, but a PDF viewer does not start in one.
  if (contentType !== "application/pdf") headers.set("content-security-policy", SANDBOX);

  const plan = planDelivery((name) => request.headers.get(name), etag, size);
  const { status } = plan;
  if ("contentRange" in plan) headers.set("content-range", plan.contentRange);
  if (status === 304 || status === 416) return new Response(null, { status, headers });
  const range = status === 206 ? { offset: plan.offset, length: plan.length } : undefined;
  headers.set("content-length", String(range?.length ?? size));
  if (request.method === "HEAD") return new Response(null, { status, headers });
  const object = await bucket.get(storageKey, { range });
  return object && new Response(object.body, { status, headers });
}
