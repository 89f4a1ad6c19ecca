import { and, eq, ne } from "drizzle-orm";
import { Refusal } from "../../core/errors.ts";
import type { Services } from "../../core/services.ts";
import { newSecret, sha256 } from "../../core/tokens.ts";
import { type Node, nodes } from "./tables.ts";

/** A token as the server handles it. It names its node, so a pull finds its mailbox without Postgres. */
export interface NodeKey {
  nodeId: string;
  tokenHash: string;
}

export const unknownNode = (): Refusal =>
  new Refusal("PERMISSION_DENIED", "The node token is unknown or revoked. Create a node, and set VERANDA_NODE_TOKEN.", {
    status: 401,
    headers: { "www-authenticate": 'Bearer error="invalid_token"' },
  });

export const newNodeToken = (nodeId: string) => newSecret(`vrn_${nodeId}_`);

export function readNodeKey({ headers }: Request): NodeKey {
  const pattern = /^[Bb]earer +(vrn_([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})_[\w-]{43}) *$/;
  const [, token, nodeId] = pattern.exec(headers.get("authorization") ?? "") ?? [];
  if (!token || !nodeId) throw unknownNode();
  return { nodeId, tokenHash: sha256(token) };
}

export async function findNodeByKey({ db }: Services, { nodeId, tokenHash }: NodeKey): Promise<Node | undefined> {
  const [node] = await db
    .select()
    .from(nodes)
    .where(and(eq(nodes.id, nodeId), eq(nodes.tokenHash, tokenHash), ne(nodes.status, "REVOKED")));
  return node;
}
