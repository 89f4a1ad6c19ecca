import * as v from "valibot";
import { AppName } from "../../contracts/app-manifest.ts";
import { PROXY_ERROR_HEADER, type ProxyRefusal, proxyPath } from "../../contracts/app-proxy.ts";
import type { AppsClient } from "../context.ts";
import { VerandaError } from "../errors.ts";
import type { Platform } from "../platform/platform.ts";

const STATUSES: Record<number, string> = {
  401: "UNAUTHENTICATED",
  403: "PERMISSION_DENIED",
  404: "NOT_FOUND",
  413: "RESOURCE_EXHAUSTED",
  429: "RESOURCE_EXHAUSTED",
  504: "DEADLINE_EXCEEDED",
};

/** With "..", a path that holds a user's text could have the app sign a request for any other address. */
export function routeUrl(platform: URL, appName: string, path: string): URL {
  const base = proxyPath(appName, "/");
  const url = new URL(base + path.replace(/^\//, ""), platform);
  if (v.is(AppName, appName) && url.pathname.startsWith(base)) return url;
  const message = "Give an app's name, and a path inside its routes such as /notes.";
  throw new VerandaError("INVALID_INPUT", message, { status: "INVALID_ARGUMENT" });
}

export function appsClient(platform: Platform): AppsClient {
  return {
    async fetch(appName, path, init) {
      const response = await platform.fetch(routeUrl(platform.url, appName, path), init);
      const code = response.headers.get(PROXY_ERROR_HEADER);
      if (!code) return response;
      // The answer to a HEAD has no body.
      const refusal = (await response.json().catch(() => undefined)) as ProxyRefusal | undefined;
      throw new VerandaError(code, refusal?.errors[0].message ?? `Veranda refused the request to "${appName}".`, {
        status: STATUSES[response.status] ?? (response.status >= 500 ? "UNAVAILABLE" : "INVALID_ARGUMENT"),
        requestId: refusal?.errors[0].extensions.requestId,
      });
    },
  };
}
