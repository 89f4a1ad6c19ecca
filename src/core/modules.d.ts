declare module "*.graphql" {
  const typeDefs: string;
  export default typeDefs;
}

declare module "*.md" {
  const page: string;
  export default page;
}

// The parts of Node that the API Worker takes from `nodejs_compat`. Node's own typings would also
// declare globals that a Worker lacks.

declare module "node:buffer" {
  export interface Buffer extends Uint8Array<ArrayBuffer> {
    toString(encoding?: "base64" | "base64url" | "hex"): string;
  }
  export const Buffer: {
    from(value: string | Uint8Array | ArrayBuffer, encoding?: "base64" | "base64url" | "hex"): Buffer;
    concat(parts: readonly Uint8Array[]): Buffer;
    byteLength(text: string): number;
  };
}

declare module "node:crypto" {
  import type { Buffer } from "node:buffer";
  export interface KeyObject {
    asymmetricKeyType?: string;
    asymmetricKeyDetails?: { modulusLength?: number };
    export(options: { type: "spki"; format: "pem" }): string;
  }
  export type KeyLike = string | KeyObject;
  export class X509Certificate {
    constructor(pem: string);
    publicKey: KeyObject;
    raw: Buffer;
    subject: string | undefined;
    validTo: string;
    toString(): string;
  }
  export function sign(algorithm: "sha256", data: Uint8Array, key: KeyLike): Buffer;
  export function verify(algorithm: "sha256", data: Uint8Array, key: KeyLike, signature: Uint8Array): boolean;
  export function publicDecrypt(key: KeyLike, data: Uint8Array): Buffer;
  export function randomUUID(): string;
  export function randomBytes(size: number): Buffer;
  export function hkdfSync(digest: "sha256", key: string, salt: string, info: string, length: number): ArrayBuffer;
  export function timingSafeEqual(a: Uint8Array, b: Uint8Array): boolean;
  interface Hash {
    update(data: string | Uint8Array): Hash;
    digest(encoding: "hex" | "base64url"): string;
  }
  export function createHash(algorithm: "sha256"): Hash;
  export function scrypt(
    password: string,
    salt: Uint8Array,
    length: number,
    cost: { N: number; r: number; p: number },
    done: (error: Error | null, key: Buffer) => void,
  ): void;
}

declare module "node:util" {
  export function isDeepStrictEqual(a: unknown, b: unknown): boolean;
}

declare module "node:zlib" {
  export function crc32(data: Uint8Array): number;
}
