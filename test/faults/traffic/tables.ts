import { succeeded, tablesOf } from "../../tables/support.ts";
import type { Traffic } from "../tenant.ts";

const TABLES = {
  journal: {
    kind: "ledger",
    balanced: true,
    fields: { memo: { type: "text" }, amount: { type: "integer", required: true }, number: { type: "sequence" } },
  },
};

/** Books entries of two rows, and sends each again under its key until it hears that it is saved. */
export const start: Traffic = async ({ tenant, report }) => {
  const api = tablesOf(tenant.token, tenant.slug);
  succeeded(await api.apply(TABLES));
  let saved = 0;

  async function step() {
    const memo = `${tenant.secret} ${saved + 1}`;
    const changes = [1, -1].map((amount) => ({ action: "CREATE", table: "journal", values: { memo, amount } }));
    const result = await api.batch(changes, { idempotencyKey: memo });
    if (result.success) saved++;
    return result.success;
  }

  return {
    pauseMs: 700,
    step,
    async verify() {
      const { items } = await api.groups("journal", { measures: ["sum:amount", "max:number"] });
      const [{ count, values }] = items;
      if (count !== 2 * saved) report(`${saved} entries were acknowledged, and there are ${count} rows`);
      if (values["sum:amount"] !== "0") report(`The journal is off by ${values["sum:amount"]}`);
      if (Number(values["max:number"]) !== count) report(`${count} rows are numbered up to ${values["max:number"]}`);
      const events = await tenant.history("data ->> 'rowId', type", "where type = 'ROW_CREATED'");
      if (events.length !== count) report(`${count} rows have ${events.length} events`);
    },
  };
};
