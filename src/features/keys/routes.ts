import { ne } from "drizzle-orm";
import { Hono } from "hono";
import * as v from "valibot";
import { type KeyStatus, keyId } from "../../contracts/keyring.ts";
import type { RouteEnv } from "../../core/context.ts";
import { Refusal } from "../../core/errors.ts";
import { mapInParallel } from "../../core/parallel.ts";
import { nodes } from "../nodes/tables.ts";
import { countSecrets, resealSecrets } from "./secrets.ts";

const Reseal = v.pipe(v.string(), v.parseJson(), v.object({ keys: v.optional(v.array(v.string()), []) }));

/** For the operator alone. No key ever leaves by these, only its id. */
export const keyRoutes = new Hono<RouteEnv>()
  .get("/keys", async (c) => {
    const { services } = c.var;
    const { signingKeys, encryptionKeys } = services.config;
    const ids = { signing: signingKeys.map(keyId), encryption: encryptionKeys.map(keyId) };
    return c.json({ ...ids, secrets: await countSecrets(services) } satisfies KeyStatus);
  })
  .post("/keys/reseal", async (c) => {
    const { success, output } = v.safeParse(Reseal, await c.req.text());
    if (!success) throw new Refusal("INVALID_INPUT", 'Send {} or {"keys": ["…"]}, as JSON.');
    return c.json(await resealSecrets(c.var.services, output.keys));
  })
  // Agents learn their ingress keys with their desired state.
  .post("/keys/announce", async (c) => {
    const { db, mailbox, requestId } = c.var.services;
    const told = await db.select({ id: nodes.id }).from(nodes).where(ne(nodes.status, "REVOKED"));
    await mapInParallel(told, ({ id }) => mailbox(id).deliver(`keys:${requestId}`, { type: "keys" }));
    return c.json({ nodes: told.length });
  });
