import type { Connection } from "./connection.ts";
import { sendPatiently } from "./requests.ts";
import { readRange, type SourceFile } from "./source-file.ts";

export interface Destination {
  url: string;
  headers: Record<string, string>;
}

export interface Sending {
  signal?: AbortSignal;
  addBytes(count: number): void;
}

export async function sendFile(
  connection: Pick<Connection, "send">,
  destination: Destination,
  file: SourceFile,
  { signal, addBytes }: Sending,
): Promise<void> {
  const body = await readRange(file, 0, file.size);
  await sendPatiently(connection, { method: "PUT", ...destination, body, signal }, addBytes);
}
