import { useState } from "preact/hooks";
import { useLoad } from "../../api/hooks.ts";
import { mutate } from "../../api/mutate.ts";
import { request } from "../../api/request.ts";
import { ActionButton } from "../../components/action-button.tsx";
import { Secret } from "../../components/copy.tsx";
import { RevealDialog } from "../../components/dialog-button.tsx";
import { Field, Select } from "../../components/fields.tsx";
import { Listing, Subject, usePaging } from "../../components/listing.tsx";
import { Badge, Loaded } from "../../components/states.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { useWorkspace } from "../../shell/context.ts";
import { ALL_ROLES, ROLES, type Role } from "./roles.ts";

const INVITATIONS = /* GraphQL */ `query Invitations($slug: String!, $page: Int!) {
  workspace(slug: $slug) { invitations(page: $page, perPage: 25) {
    totalPages items { id email role status expiresAt invitedBy { displayName } }
  } }
}`;
const INVITE = /* GraphQL */ `mutation Invite($input: InviteWorkspaceMemberInput!) {
  inviteWorkspaceMember(input: $input) { success message invitationUrl }
}`;
const WITHDRAW = /* GraphQL */ `mutation WithdrawInvitation($input: DeleteWorkspaceInvitationInput!) {
  deleteWorkspaceInvitation(input: $input) { success message }
}`;

export function InviteDialog({ onDone, onClose }: { onDone(): void; onClose(): void }) {
  const { slug } = useWorkspace();
  const [role, setRole] = useState<Role>("VIEWER");
  async function invite(field: (name: string) => string) {
    const { invitationUrl } = await mutate(INVITE, { workspaceSlug: slug, userEmail: field("email"), role });
    onDone();
    const body = (
      <>
        <p>
          Veranda sends no mail. Send this to {field("email")} yourself, and to nobody else: whoever holds it can join.
        </p>
        <Secret text={invitationUrl ?? ""} what="the link" />
      </>
    );
    return { title: "Send the invitation", body };
  }
  return (
    <RevealDialog title="Invite someone" action="Create link" onSubmit={invite} onClose={onClose}>
      <Field label="Email" name="email" type="email" />
      <Select
        label="Role"
        initial={role}
        hint={ROLES[role].may}
        options={ALL_ROLES.map((value) => ({ value, label: ROLES[value].name }))}
        onChange={(value) => setRole(value as Role)}
      />
    </RevealDialog>
  );
}

/** @param revision Loads them again when it changes. */
export function Invitations({ revision }: { revision: number }) {
  const { slug } = useWorkspace();
  const paging = usePaging();
  const load = useLoad(() => request(INVITATIONS, { slug, page: paging.page }), `${revision} ${paging.key}`);
  return (
    <section class="stack">
      <hgroup>
        <h2>Invitations</h2>
        <p class="muted">A link is shown once. If one is lost, invite the same address again.</p>
      </hgroup>
      <Loaded load={load}>
        {({ workspace }) => (
          <Listing
            label="Invitations"
            list={workspace?.invitations ?? { items: [] }}
            paging={paging}
            empty={<p class="card muted">None is open. Choose Invite to bring someone in.</p>}
            rowKey={({ id }) => id}
            columns={[
              {
                title: "Email",
                cell: ({ email, invitedBy }) => (
                  <Subject name={email} detail={invitedBy && `Invited by ${invitedBy.displayName}`} />
                ),
              },
              { title: "Role", cell: ({ role }) => ROLES[role].name },
              {
                title: "Expires",
                cell({ status, expiresAt }) {
                  if (status === "DECLINED") return <Badge tone="problem">Declined</Badge>;
                  return Date.parse(expiresAt) < Date.now() ? (
                    <Badge tone="warning">Expired</Badge>
                  ) : (
                    <RelativeTime at={expiresAt} />
                  );
                },
              },
              {
                title: "Actions",
                kind: "actions",
                cell: ({ id, email }) => (
                  <ActionButton
                    isSmall
                    label={`Withdraw the invitation of ${email}`}
                    done="The link no longer works."
                    run={() => mutate(WITHDRAW, { invitationId: id }).then(load.reload)}
                  >
                    Withdraw
                  </ActionButton>
                ),
              },
            ]}
          />
        )}
      </Loaded>
    </section>
  );
}
