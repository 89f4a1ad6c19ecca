import { openAsBlob } from "node:fs";
import type { IncomingMessage } from "node:http";
import { planDelivery } from "../../contracts/conditional.ts";
import { type Notice, noticePage } from "../../contracts/notice-page.ts";
import { applyHeaders } from "../../contracts/routing/apply-headers.ts";
import { charsetOf } from "../../contracts/routing/encodings.ts";
import { inject } from "../../contracts/routing/inject.ts";
import { mediaType, takesCharset } from "../../contracts/routing/media-types.ts";
import { resolveRequest } from "../../contracts/routing/resolve.ts";
import { scriptHash } from "../../contracts/routing/script-policy.ts";
import { errorMessage } from "../errors.ts";
import { ISOLATION } from "./guard.ts";
import type { LiveFolder } from "./live-folder.ts";
import type { Reloader } from "./reload.ts";

const SNIFFED_BYTES = 512 * 1024;

export interface FolderSite {
  folder: LiveFolder;
  reloader: Reloader;
  /** The element that sets `window.OPENHEXA`. */
  global: string;
  isPublic: boolean;
  singlePage: boolean;
}

/** A notice reloads too, since the missing file is often the next to be saved. */
async function liveNotice(notice: Notice, reload: string): Promise<Response> {
  const page = inject(await noticePage(notice).bytes(), reload);
  return new Response(page, { status: notice.status, headers: { ...ISOLATION, "content-type": "text/html" } });
}

async function resolve(site: FolderSite, request: IncomingMessage, url: URL, reload: string): Promise<Response> {
  const header = (name: string) => request.headers[name]?.toString() ?? null;
  const { find, rules } = await site.folder.snapshot;
  const resolution = await resolveRequest(url, header, { find, rules, singlePage: site.singlePage });
  if (resolution.kind === "redirect") {
    return new Response(null, { status: resolution.status, headers: { ...ISOLATION, location: resolution.location } });
  }
  if (resolution.kind === "invalid") {
    const status = resolution.reason === "length" ? 414 : 400;
    return noticePage({ status, title: "Invalid path", text: 'It is too long, or holds a "%" that encodes nothing.' });
  }
  if (resolution.kind === "missing") {
    const text = `A deploy of this folder would have nothing at /${resolution.path}. Check the spelling, capitals included.`;
    return liveNotice({ status: 404, title: "File not found", text }, reload);
  }

  const { file, status, isStandIn } = resolution;
  const type = mediaType(file.path);
  const isPage = type === "text/html";
  const stored = await openAsBlob(file.source);
  const charset = takesCharset(type) && charsetOf(await stored.slice(0, SNIFFED_BYTES).bytes(), isPage);
  const body = isPage ? new Blob([inject(await stored.bytes(), site.global + reload)]) : stored;
  const own = {
    ...ISOLATION,
    "content-type": charset ? `${type}; charset=${charset}` : type,
    "accept-ranges": "bytes",
  };
  const serving = {
    isPublic: site.isPublic,
    isStandIn,
    scriptHash: isPage ? await scriptHash(site.global) : undefined,
  };
  const headers = applyHeaders(new Headers(own), rules, url, serving);
  // Whatever _headers says: a cached file would hide the next edit.
  headers.set("cache-control", "no-store");

  const plan = status === 200 ? planDelivery(header, '"unversioned"', body.size) : undefined;
  if (plan && "contentRange" in plan) headers.set("content-range", plan.contentRange);
  if (plan?.status === 416) return new Response(null, { status: 416, headers });
  const sent = plan?.status === 206 ? body.slice(plan.offset, plan.offset + plan.length) : body;
  headers.set("content-length", `${sent.size}`);
  return new Response(request.method === "HEAD" ? null : sent, { status: sent === body ? status : 206, headers });
}

/** Answers from the folder as the edge would from a deploy of it. */
export async function serveFolder(site: FolderSite, request: IncomingMessage, url: URL): Promise<Response> {
  if (request.method !== "GET" && request.method !== "HEAD") {
    const text = "A webapp's files can only be read. To save data, POST a mutation to /graphql/.";
    return noticePage({ status: 405, title: "Method not allowed", text }, { allow: "GET, HEAD" });
  }
  // Taken before any file is read, so that a change meanwhile still reloads the page.
  const reload = site.reloader.element;
  return resolve(site, request, url, reload).catch((error) =>
    liveNotice({ status: 503, title: "This folder cannot be served", text: errorMessage(error) }, reload),
  );
}
