import { mutate } from "../../files/support.ts";
import type { Client } from "../../support/index.ts";
import type { Traffic } from "../tenant.ts";

/** Makes tokens, and revokes some. */
export const start: Traffic = ({ stack, tenant, dice, ledger, report }) => {
  const { admin, slug } = tenant;
  const holders = new Map<string, Client>();
  const works = async (name: string) =>
    Boolean((await holders.get(name).raw(`{ workspace(slug: "${slug}") { slug } }`)).data?.workspace);
  let count = 0;

  return {
    pauseMs: 500,
    async step() {
      const name = `${tenant.secret} ${++count}`;
      const made = await ledger.attempt(name, "TOKEN_CREATED", () =>
        mutate(admin, "generateWorkspaceToken", { slug, name }, "id token"),
      );
      if (!made) return false;
      holders.set(name, tenant.watched(stack.withToken(made.token)));
      if (dice.below(2) === 0) return works(name);
      const revoked = await ledger.attempt(name, "TOKEN_REVOKED", () =>
        mutate(admin, "revokeWorkspaceToken", { id: made.id }),
      );
      if (revoked && (await works(name))) report(`${name} works after it was revoked`);
      return Boolean(revoked);
    },
    history: () => tenant.history("data ->> 'name', type", "where type like 'TOKEN%' and data ->> 'name' is not null"),
    async verify(endings) {
      for (const [name, mark] of endings) {
        const isLive = mark === "TOKEN_CREATED";
        const rows = await stack.sql("select from workspace_tokens where name = $1", [name]);
        if (rows.length !== Number(isLive)) report(`${name} has ${rows.length} rows, but its last event is ${mark}`);
        if (holders.has(name) && (await works(name)) !== isLive) report(`${name} does not act as after ${mark}`);
      }
    },
  };
};
