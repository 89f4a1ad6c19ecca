import type { Statement } from "../../core/database.ts";
import { Refusal } from "../../core/errors.ts";
import type { InvitationOffer } from "../../core/resolver-types.generated.ts";
import type { EventDraft } from "../../events/drafts.ts";
import type { Workspace } from "./tables.ts";

/** What makes a new account, in the transaction that admits it. */
export interface Arrival {
  events: EventDraft[];
  writes: [Statement, ...Statement[]];
  conflicts: Record<string, Refusal>;
}

/** An open invitation: to a workspace, or to be the installation's first admin. */
export interface Offer {
  email: string;
  describe(): Promise<Omit<InvitationOffer, "email" | "hasAccount">>;
  /** Gives the workspace that was joined, if it was the caller who joined one. */
  accept(userId: string, arrival?: Arrival): Promise<Workspace | undefined>;
  decline(): Promise<void>;
}

export const deadInvitation = (): Refusal =>
  new Refusal("INVALID_TOKEN", "This invitation was used, withdrawn or has expired. Ask for a new one.");
