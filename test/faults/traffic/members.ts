import { mutate } from "../../files/support.ts";
import type { Client } from "../../support/index.ts";
import type { Traffic } from "../tenant.ts";

/** Invites people, who join, change their role and are removed. A role is its change's mark. */
export const start: Traffic = ({ stack, tenant, dice, ledger, report }) => {
  const { admin, slug } = tenant;
  const guests = new Map<string, Client>();
  const membershipOf = async (guest: Client) =>
    (await guest.gql(`{ workspace(slug: "${slug}") { currentMembership { id role } } }`)).workspace?.currentMembership;

  return {
    pauseMs: 700,
    async step() {
      const guest = tenant.watched(await stack.createUser());
      guests.set(guest.email, guest);
      const change = (mark: string, client: Client, name: string, input: object, fields?: string) =>
        ledger.attempt(guest.email, mark, () => mutate(client, name, input, fields));
      const invitation = { workspaceSlug: slug, userEmail: guest.email, role: "VIEWER" };
      const invited = await change("invited", admin, "inviteWorkspaceMember", invitation, "invitationToken");
      const { invitationToken } = invited ?? {};
      if (!invited || !(await change("VIEWER", guest, "acceptInvitation", { invitationToken }))) return false;
      const { id: membershipId } = await membershipOf(guest);
      if (!(await change("EDITOR", admin, "updateWorkspaceMember", { membershipId, role: "EDITOR" }))) return false;
      if (dice.below(2) === 0) return true;
      if (!(await change("removed", admin, "deleteWorkspaceMember", { membershipId }))) return false;
      if (await membershipOf(guest)) report(`${guest.email} still sees the workspace after their removal`);
      return true;
    },
    history: () =>
      tenant.history(
        `data ->> 'email', case type when 'INVITATION_CREATED' then 'invited' when 'MEMBER_REMOVED' then 'removed' else data ->> 'role' end`,
        "where type ~ '^(MEMBER|INVITATION)' and data ->> 'email' like 'user-%'",
      ),
    async verify(endings) {
      for (const [email, mark] of endings) {
        const [invitation] = await stack.sql("select status from invitations where email = $1", [email]);
        const role = (await membershipOf(guests.get(email)))?.role;
        const found = role ?? { PENDING: "invited", ACCEPTED: "removed" }[invitation?.status];
        if (found !== mark) report(`${email} is ${found}, but their last event says ${mark}`);
        if (role && invitation?.status !== "ACCEPTED") report(`${email} has joined, but the invitation is not used up`);
      }
    },
  };
};
