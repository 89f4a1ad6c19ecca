import type { DescService } from "@bufbuild/protobuf";
import { type Client, createClient, type Transport } from "@connectrpc/connect";
import { createConnectTransport } from "@connectrpc/connect-web";
import { signatureHeaders } from "../../contracts/app-signature.ts";
import { formatBytes, LIMITS } from "../../contracts/limits.ts";
import { Activity } from "../../contracts/rpc/veranda/v1/activity_pb.ts";
import { Hooks } from "../../contracts/rpc/veranda/v1/hooks_pb.ts";
import { Marketplace } from "../../contracts/rpc/veranda/v1/marketplace_pb.ts";
import { Settings } from "../../contracts/rpc/veranda/v1/settings_pb.ts";
import type { Credentials } from "../credentials.ts";
import { VerandaError } from "../errors.ts";
import { fromConnect, unreachable } from "./failures.ts";

const CALL_MS = 60_000;

/** Veranda as one app calls it. Every request is signed, and every failure is a `VerandaError`. */
export class Platform {
  readonly url: URL;
  readonly marketplace: Client<typeof Marketplace>;
  readonly settings: Client<typeof Settings>;
  readonly hooks: Client<typeof Hooks>;
  readonly activity: Client<typeof Activity>;
  #credentials: Credentials | undefined;

  constructor(url: URL) {
    this.url = url;
    const plain = createConnectTransport({
      baseUrl: url.origin,
      useBinaryFormat: true,
      defaultTimeoutMs: CALL_MS,
      fetch: (target, init) => this.fetch(new URL(String(target)), init),
    });
    const transport: Transport = {
      ...plain,
      unary: (...call) => plain.unary(...call).catch((error) => Promise.reject(fromConnect(url, error))),
    };
    const client = <Service extends DescService>(service: Service) => createClient(service, transport);
    this.marketplace = client(Marketplace);
    this.settings = client(Settings);
    this.hooks = client(Hooks);
    this.activity = client(Activity);
  }

  get hasCredentials(): boolean {
    return this.#credentials !== undefined;
  }

  get credentials(): Credentials {
    if (this.#credentials) return this.#credentials;
    throw new VerandaError("NOT_REGISTERED", "The app has not registered yet. Call Veranda from onRegister on.");
  }

  set credentials(credentials: Credentials) {
    this.#credentials = credentials;
  }

  sign(method: string, url: URL, body: Uint8Array = new Uint8Array()): Record<string, string> {
    const { name, privateKey } = this.credentials;
    return signatureHeaders(privateKey, { name, method, url, body });
  }

  async fetch(url: URL, init: RequestInit = {}): Promise<Response> {
    // A Request turns every kind of body into bytes, and names a form's boundary.
    const options = { ...init, duplex: "half" as const };
    const draft = new Request(url, options);
    const body = draft.body ? await wholeBody(draft.body) : undefined;
    const { method, headers } = draft;
    for (const [name, value] of Object.entries(this.sign(method, url, body))) headers.set(name, value);
    try {
      return await fetch(url, { method, headers, body, signal: init.signal, redirect: "manual" });
    } catch (error) {
      throw init.signal?.aborted ? error : unreachable(this.url, error);
    }
  }
}

async function wholeBody(stream: AsyncIterable<Uint8Array>): Promise<Uint8Array<ArrayBuffer>> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > LIMITS.signedBodyBytes) {
      const message = `A signed body holds at most ${formatBytes(LIMITS.signedBodyBytes)}. Send it in parts.`;
      throw new VerandaError("LIMIT_EXCEEDED", message, { status: "RESOURCE_EXHAUSTED" });
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
