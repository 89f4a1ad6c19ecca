import { readAnswer, unreachable, VerandaError } from "../errors.ts";
import { retrying } from "./retrying.ts";

export const dataUrl = (...path: (string | number)[]): string =>
  new URL(`/api/data/${path.map(encodeURIComponent).join("/")}`, import.meta.url).href;

/** Gives the id that is the field's value. A retry may leave a spare upload, which no row will ever name. */
export function uploadFile(table: string, field: string, file: Blob, signal?: AbortSignal): Promise<string> {
  const query = new URLSearchParams({ field, name: (file instanceof File && file.name) || field });
  const request = { method: "POST", body: file, signal, referrerPolicy: "same-origin" } as const;
  return retrying(async () => {
    const [status, text] = await fetch(`${dataUrl(table, "_files")}?${query}`, request)
      .then(async (response) => [response.status, await response.text()] as const)
      .catch(() => Promise.reject(signal?.aborted ? signal.reason : unreachable()));
    if (status === 201) return JSON.parse(text).id;
    throw new VerandaError(readAnswer(status, text).errors ?? [], status === 401 ? "SESSION_ENDED" : undefined);
  });
}
