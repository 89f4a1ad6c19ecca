import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { expect, onTestFinished } from "vitest";
import { consoleUrl, request } from "../support/index.ts";

export const MODERN = { pin: "2026-07-28" };

/** The official client, with `use` to call a tool and read its JSON. */
export async function connect(token: string, mode: typeof MODERN | "legacy" = MODERN) {
  const client = new Client({ name: "test", version: "1.0.0" }, { versionNegotiation: { mode } });
  const requestInit = { headers: { authorization: `Bearer ${token}` } };
  // Closing aborts the signal, and node:http would throw that on a socket that it has kept for the next request.
  const fetch = (url, init) => request(url, { ...init, signal: undefined });
  await client.connect(new StreamableHTTPClientTransport(new URL("/mcp", consoleUrl()), { requestInit, fetch }));
  onTestFinished(() => client.close());

  async function use(name: string, args = {}) {
    const { content, isError } = await client.callTool({ name, arguments: args });
    expect(content).toHaveLength(1);
    const result = JSON.parse(content[0].text);
    expect(Boolean(isError)).toBe(result.success === false);
    return result;
  }
  return { client, use };
}

export const filesJson = (files: Record<string, string>) =>
  JSON.stringify(Object.entries(files).map(([path, content]) => ({ path, content })));
