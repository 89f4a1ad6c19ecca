import { planDelivery } from "../../src/contracts/conditional.ts";
import type { Site } from "../../src/contracts/gateway.ts";
import type { SiteFile } from "../../src/contracts/manifest.ts";
import { noticePage } from "../../src/contracts/notice-page.ts";
import { type Asset, assetFor, siteHeaders } from "./assets.ts";
import { findFile, openBlob } from "./blobs.ts";
import type { Bytes, Visit } from "./env.ts";
import { BAD_PATH, noSuchFile } from "./notices.ts";
import { resolvePath } from "./resolve-path.ts";

/** Answers a GET or HEAD from someone who may see the site. */
export async function serveSite(visit: Visit, site: Site): Promise<Response> {
  const { url } = visit;
  const resolution = await resolvePath(url.pathname, (path) => findFile(visit, site, path));
  switch (resolution.kind) {
    case "file":
      return deliver(visit, site, resolution.file, await assetFor(visit, site, resolution.file));
    case "folder":
      return new Response(null, {
        status: 301,
        headers: { ...siteHeaders(visit, site), location: `${url.pathname}/${url.search}` },
      });
    case "missing":
      return noticePage(noSuchFile(resolution.path));
    case "invalid":
      return noticePage(BAD_PATH);
  }
}

function deliver(visit: Visit, site: Site, file: SiteFile, asset: Asset): Response | Promise<Response> {
  const { request } = visit;
  const plan = planDelivery((name) => request.headers.get(name), asset.etag, asset.size);
  const { status } = plan;
  if (status === 304) return new Response(null, { status, headers: asset.headers });
  if (status === 200 && asset.held.length === asset.size && request.method === "GET") {
    return new Response(asset.held, { headers: asset.headers });
  }

  const headers = new Headers(asset.headers);
  if ("contentRange" in plan) {
    headers.set("content-range", plan.contentRange);
    // A range counts stored bytes, so nothing on the way may compress it.
    headers.append("cache-control", "no-transform");
  }
  if (status === 416) return new Response(null, { status, headers });
  const { offset, length } = status === 206 ? plan : { offset: 0, length: asset.size };
  headers.set("content-length", String(length));
  if (request.method === "HEAD") return new Response(null, { status, headers });
  return bodyOf(visit, site, file, asset, offset, length).then((body) => new Response(body, { status, headers }));
}

async function bodyOf(
  visit: Visit,
  site: Site,
  file: SiteFile,
  { held, restOffset }: Asset,
  offset: number,
  length: number,
): Promise<Bytes | ReadableStream> {
  const start = held.subarray(offset, offset + length);
  if (start.length === length) return start;
  const range = { offset: restOffset + Math.max(0, offset - held.length), length: length - start.length };
  const { body: rest } = await openBlob(visit, site, file.sha256, range);
  if (start.length === 0) return rest;

  const { readable, writable } = new FixedLengthStream(length);
  const join = async (): Promise<void> => {
    const writer = writable.getWriter();
    await writer.write(start);
    writer.releaseLock();
    await rest.pipeTo(writable);
  };
  // A viewer who leaves ends the copy, which is no fault.
  visit.execution.waitUntil(join().catch(() => undefined));
  return readable;
}
