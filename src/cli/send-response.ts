import type { ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";

/** A browser that leaves before the end is no fault. */
export async function sendResponse(outgoing: ServerResponse, { status, headers, body }: Response): Promise<void> {
  outgoing.writeHead(status, [...headers].flat());
  await pipeline(body ?? [], outgoing).catch(() => undefined);
}
