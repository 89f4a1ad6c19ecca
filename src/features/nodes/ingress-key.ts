import { Buffer } from "node:buffer";
import { hkdfSync } from "node:crypto";

/** What requests to this node's ingress are signed with. Its agent can sign with it too, but only for itself. */
export const ingressKey = (signingKey: string, nodeId: string): string =>
  Buffer.from(hkdfSync("sha256", signingKey, "veranda", `ingress ${nodeId}`, 32)).toString("hex");
