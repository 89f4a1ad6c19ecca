import { planDelivery } from "../../src/contracts/conditional.ts";
import type { Site } from "../../src/contracts/gateway.ts";
import { siteKind } from "../../src/contracts/hosts.ts";
import type { SiteFile } from "../../src/contracts/manifest.ts";
import { applyHeaders } from "../../src/contracts/routing/apply-headers.ts";
import { resolveRequest } from "../../src/contracts/routing/resolve.ts";
import { type Asset, assetFor, siteHeaders } from "./assets.ts";
import { findFile, openBlob } from "./blobs.ts";
import type { Bytes, Visit } from "./env.ts";
import { recall, remember } from "./known-addresses.ts";
import { BAD_PATH, noSuchAsset, noSuchFile, PATH_TOO_LONG, showNotice } from "./notices.ts";
import { findInOtherVersions } from "./other-versions.ts";
import { rulesOf } from "./site-rules.ts";
import { type Soon, when } from "./soon.ts";

/** Answers a GET or HEAD from someone who may see the site. */
export function serveSite(visit: Visit, site: Site): Soon<Response> {
  const known = recall(site, visit.request.url);
  if (!known) return resolveAndServe(visit, site);
  const { file, headers } = known;
  return when(assetFor(visit, site, file), (asset) => deliver(visit, site, file, asset, headers ?? asset.headers));
}

async function resolveAndServe(visit: Visit, site: Site): Promise<Response> {
  const { url, request } = visit;
  const rules = await rulesOf(visit, site);
  const resolution = await resolveRequest(url, (name) => request.headers.get(name), {
    find: (path) => findFile(visit, site, path),
    findHashed: (path) => findInOtherVersions(visit, site, path),
    rules,
    singlePage: site.singlePage,
  });
  switch (resolution.kind) {
    case "file": {
      const { file, status, isStandIn } = resolution;
      const asset = await assetFor(visit, site, file);
      const isPreview = !site.isPublic && siteKind(visit.siteName) === "preview";
      const serving = { isPublic: site.isPublic, isPreview, isStandIn, scriptHash: asset.scriptHash };
      const headers = applyHeaders(asset.headers, rules, url, serving);
      // Only a stand-in depends on more of a request than its address.
      if (!isStandIn) remember(site, request.url, { file, headers: headers === asset.headers ? undefined : headers });
      return status === 200
        ? deliver(visit, site, file, asset, headers)
        : deliverError(visit, site, file, asset, headers, status);
    }
    case "redirect":
      return new Response(null, {
        status: resolution.status,
        headers: { ...siteHeaders(visit, site), location: resolution.location },
      });
    case "missing":
      return showNotice(visit, (site.app ? noSuchAsset : noSuchFile)(resolution.path));
    case "invalid":
      return showNotice(visit, resolution.reason === "length" ? PATH_TOO_LONG : BAD_PATH);
  }
}

/** A site's own error page: whole, whatever the request's conditions, and never cached. */
async function deliverError(
  visit: Visit,
  site: Site,
  file: SiteFile,
  asset: Asset,
  base: Headers,
  status: number,
): Promise<Response> {
  const headers = new Headers(base);
  headers.set("cache-control", "no-store");
  headers.set("content-length", String(asset.size));
  headers.delete("etag");
  headers.delete("accept-ranges");
  const body = visit.request.method === "HEAD" ? null : await bodyOf(visit, site, file, asset, 0, asset.size);
  return new Response(body, { status, headers });
}

function deliver(visit: Visit, site: Site, file: SiteFile, asset: Asset, base: Headers): Response | Promise<Response> {
  const { request } = visit;
  const plan = planDelivery((name) => request.headers.get(name), asset.etag, asset.size);
  const { status } = plan;
  if (status === 304) return new Response(null, { status, headers: base });
  if (status === 200 && asset.held.length === asset.size && request.method === "GET") {
    return new Response(asset.held, { headers: base });
  }

  const headers = new Headers(base);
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
