import * as v from "valibot";
import type { Config } from "../../../core/config.ts";
import { Refusal } from "../../../core/errors.ts";

const TXT = 16;
const NO_ERROR = 0;
const NO_SUCH_NAME = 3;
const PATIENCE_MS = 5000;

const Reply = v.object({
  Status: v.picklist([NO_ERROR, NO_SUCH_NAME]),
  Answer: v.optional(v.array(v.object({ type: v.number(), data: v.string() })), []),
});

/** The TXT records of a name, by DNS over HTTPS in its JSON form. */
export async function textRecords({ dnsResolverUrl }: Config, name: string): Promise<string[]> {
  const url = new URL(dnsResolverUrl);
  url.searchParams.set("name", name);
  url.searchParams.set("type", "TXT");
  const reply = await fetch(url, {
    headers: { accept: "application/dns-json" },
    signal: AbortSignal.timeout(PATIENCE_MS),
  })
    .then(async (response) => v.parse(Reply, await response.json()))
    .catch(() => {
      throw new Refusal("DNS_UNAVAILABLE", `DNS gave no answer for ${name}. Check its name servers, or try again.`);
    });
  // A record is one or more quoted strings, which are read as one. Some control panels add quotes of their own.
  return reply.Answer.filter(({ type }) => type === TXT).map(({ data }) => data.replace(/" "|\\?"/g, "").trim());
}
