import { Buffer } from "node:buffer";
import { createSecretKey, hkdfSync, type KeyObject } from "node:crypto";
import { LRUCache } from "lru-cache";
import type { Config } from "../../core/config.ts";

const keys = new LRUCache<string, { of: string; key: KeyObject }>({ max: 1000 });

/** What requests to this node's ingress are signed with. Its agent can sign with it too, but only for itself. */
export function ingressKey({ signingKey }: Config, nodeId: string): KeyObject {
  const known = keys.get(nodeId);
  if (known?.of === signingKey) return known.key;
  const key = createSecretKey(Buffer.from(hkdfSync("sha256", signingKey, "veranda", `ingress ${nodeId}`, 32)));
  keys.set(nodeId, { of: signingKey, key });
  return key;
}
