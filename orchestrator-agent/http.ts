import http, { type IncomingMessage } from "node:http";
import https, { type RequestOptions } from "node:https";

/**
 * Resolves once the headers are in, with the body still to read. `fetch` cannot use a Unix socket, and would take a
 * fifth of the agent's memory.
 *
 * @param options `timeout` is the longest silence, before or within the body.
 */
export function send(options: RequestOptions, body?: string | Uint8Array): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    let response: IncomingMessage | undefined;
    const request = (options.protocol === "https:" ? https : http).request(options, (incoming) => {
      response = incoming;
      resolve(incoming);
    });
    request.on("error", reject);
    if (options.timeout) {
      const seconds = options.timeout / 1000;
      request.on("timeout", () => (response ?? request).destroy(new Error(`no answer for ${seconds} s`)));
    }
    request.end(body);
  });
}

export async function readAll(chunks: AsyncIterable<Uint8Array>): Promise<Buffer> {
  return Buffer.concat(await Array.fromAsync(chunks));
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
