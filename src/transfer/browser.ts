import type { HttpReply, HttpRequest } from "./connection.ts";

/** A browser's `Connection["send"]`. With XMLHttpRequest, since `fetch` tells nothing of an upload's progress. */
export function sendFromBrowser({ method, url, headers, body, signal, onSent }: HttpRequest): Promise<HttpReply> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    const abort = () => request.abort();
    signal?.addEventListener("abort", abort);
    request.upload.onprogress = ({ loaded }) => onSent?.(loaded);
    request.onloadend = () => {
      signal?.removeEventListener("abort", abort);
      const { status, responseText: text } = request;
      // Asking by name for a header that another origin did not expose is logged as an error.
      const retryAfter = /^retry-after: (.*)$/m.exec(request.getAllResponseHeaders())?.[1] ?? null;
      if (status) resolve({ status, text, retryAfter });
      else reject(new Error("Veranda cannot be reached. Check the connection, then try again."));
    };
    request.open(method, url);
    for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value);
    // Chromium sends a Blob many times faster than a buffer.
    request.send(new Blob([body]));
  });
}
