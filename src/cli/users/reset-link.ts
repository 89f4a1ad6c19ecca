import { LIFETIMES } from "../../contracts/limits.ts";
import { findInstallation } from "../installation/installation.ts";
import { operatorCall } from "../installation/operator.ts";
import type { Invocation } from "../invocation.ts";

export async function resetLink(run: Invocation, email: string): Promise<{ url: string }> {
  const link = await operatorCall<{ url: string }>(await findInstallation(run), "/users/reset-link", { email });
  run.out.note(
    `Whoever holds this link can take over ${email}. It works once, for ${LIFETIMES.resetLink / 3600} hours.`,
  );
  run.out.say(link.url);
  return link;
}
