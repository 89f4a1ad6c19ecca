import { ChevronDown, UserPlus } from "lucide-preact";
import { useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { useLoad } from "../../api/hooks.ts";
import { mutate } from "../../api/mutate.ts";
import { type Result, request } from "../../api/request.ts";
import { Avatar } from "../../components/avatar.tsx";
import { Button } from "../../components/button.tsx";
import { confirmAction } from "../../components/confirm.tsx";
import { DialogButton } from "../../components/dialog-button.tsx";
import { Page } from "../../components/layout.tsx";
import { Listing, Subject, usePaging } from "../../components/listing.tsx";
import { Menu, MenuItem } from "../../components/menu.tsx";
import { Badge, Loaded } from "../../components/states.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { toast, toastFailure } from "../../components/toast.tsx";
import { useSession, useWorkspace } from "../../shell/context.ts";
import { Invitations, InviteDialog } from "./invitations.tsx";
import { ALL_ROLES, ROLES, type Role } from "./roles.ts";

const MEMBERS = /* GraphQL */ `query Members($slug: String!, $page: Int!) {
  workspace(slug: $slug) { members(page: $page, perPage: 50) {
    totalPages items { id role createdAt user { id displayName email isActive } }
  } }
}`;
const CHANGE = /* GraphQL */ `mutation ChangeRole($input: UpdateWorkspaceMemberInput!) { updateWorkspaceMember(input: $input) { success message } }`;
const REMOVE = /* GraphQL */ `mutation RemoveMember($input: DeleteWorkspaceMemberInput!) { deleteWorkspaceMember(input: $input) { success message } }`;

interface MemberProps {
  member: NonNullable<Result<typeof MEMBERS>["workspace"]>["members"]["items"][number];
  reload(): void;
}

export function Person({ user }: { user: { id: string; displayName: string; email: string; isActive?: boolean } }) {
  const isSelf = useSession().user.id === user.id;
  const { displayName, email } = user;
  return (
    <Subject
      mark={<Avatar name={displayName} isRound />}
      name={displayName}
      badge={user.isActive === false ? <Badge tone="problem">Deactivated</Badge> : isSelf && <Badge>You</Badge>}
      detail={email}
    />
  );
}

function RoleMenu({ member: { id, role, user }, reload }: MemberProps) {
  const session = useSession();
  async function change(to: Role) {
    await mutate(CHANGE, { membershipId: id, role: to });
    toast(`${user.displayName} now has the ${ROLES[to].name} role.`);
    session.reload();
    reload();
  }
  function choose(to: Role) {
    if (to === role) return;
    if (user.id !== session.user.id || session.isAdmin) return void change(to).catch(toastFailure);
    confirmAction({
      title: "Give up your admin role?",
      body: <p>Only another admin can give it back.</p>,
      action: "Change my role",
      isDanger: true,
      run: () => change(to),
    });
  }
  const face = (
    <>
      {ROLES[role].name} <ChevronDown />
    </>
  );
  return (
    <Menu label={`Role of ${user.displayName}: ${ROLES[role].name}`} face={face} class="button small">
      {ALL_ROLES.map((each) => (
        <MenuItem key={each} isChosen={each === role} onClick={() => choose(each)}>
          {ROLES[each].name}
        </MenuItem>
      ))}
    </Menu>
  );
}

function RemoveButton({ member: { id, user }, reload }: MemberProps) {
  const session = useSession();
  const { name, canAdmin } = useWorkspace();
  const { route } = useLocation();
  const isSelf = user.id === session.user.id;
  if (!isSelf && !canAdmin) return null;
  const remove = () =>
    confirmAction({
      title: isSelf ? `Leave ${name}?` : `Remove ${user.displayName}?`,
      body: <p>{isSelf ? "Your" : "Their"} tokens are revoked, and coming back takes a new invitation.</p>,
      action: isSelf ? "Leave workspace" : "Remove member",
      isDanger: true,
      run: () => mutate(REMOVE, { membershipId: id }).then(() => (isSelf ? route("/") : reload())),
    });
  return (
    <Button isSmall label={isSelf ? undefined : `Remove ${user.displayName}`} onClick={remove}>
      {isSelf ? "Leave" : "Remove"}
    </Button>
  );
}

export function MembersPage() {
  const { slug, canAdmin } = useWorkspace();
  const paging = usePaging();
  const [revision, setRevision] = useState(0);
  const reload = () => setRevision((count) => count + 1);
  const load = useLoad(() => request(MEMBERS, { slug, page: paging.page }), `${revision} ${paging.key}`);
  const invite = (
    <DialogButton kind="primary" icon={UserPlus} dialog={(close) => <InviteDialog onDone={reload} onClose={close} />}>
      Invite
    </DialogButton>
  );

  return (
    <Page
      title="Members"
      lead="Viewers read and run, editors change things, and admins manage people."
      actions={canAdmin && invite}
    >
      <Loaded load={load}>
        {({ workspace }) => (
          <Listing
            label="Members"
            list={workspace?.members ?? { items: [] }}
            paging={paging}
            rowKey={({ id }) => id}
            columns={[
              { title: "Name", cell: ({ user }) => <Person user={user} /> },
              {
                title: "Role",
                cell: (member) => (canAdmin ? <RoleMenu {...{ member, reload }} /> : ROLES[member.role].name),
              },
              { title: "Joined", cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
              { title: "Actions", kind: "actions", cell: (member) => <RemoveButton {...{ member, reload }} /> },
            ]}
          />
        )}
      </Loaded>
      {canAdmin && <Invitations revision={revision} />}
    </Page>
  );
}
