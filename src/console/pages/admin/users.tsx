import { ShieldCheck } from "lucide-preact";
import { useState } from "preact/hooks";
import { pathTo } from "../../../contracts/console-paths.ts";
import { useLoad } from "../../api/hooks.ts";
import { mutate } from "../../api/mutate.ts";
import { type Result, request } from "../../api/request.ts";
import { Button } from "../../components/button.tsx";
import { confirmAction } from "../../components/confirm.tsx";
import { SearchBox } from "../../components/fields.tsx";
import { Page } from "../../components/layout.tsx";
import { Listing, usePaging } from "../../components/listing.tsx";
import { Badge, Loaded } from "../../components/states.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { useSession } from "../../shell/context.ts";
import { Person } from "../workspace/members.tsx";
import { ROLES } from "../workspace/roles.ts";
import { AccountLog } from "./account-log.tsx";
import { UserActions } from "./user-actions.tsx";

const USERS = /* GraphQL */ `query Users($query: String!, $page: Int!) {
  users(query: $query, page: $page, perPage: 25) {
    totalPages
    items {
      isInstallationAdmin hasPassword identity { email } user { id displayName email lastLogin isActive }
      memberships(perPage: 5) { totalItems items { role workspace { slug name } } }
    }
  }
}`;
const SET_ADMIN = /* GraphQL */ `mutation SetInstallationAdmin($input: SetInstallationAdminInput!) {
  setInstallationAdmin(input: $input) { success message }
}`;

type Account = Result<typeof USERS>["users"]["items"][number];

function Access({ account: { isInstallationAdmin, memberships } }: { account: Account }) {
  const more = memberships.totalItems - memberships.items.length;
  return (
    <ul>
      {isInstallationAdmin && (
        <li>
          <Badge tone="success" icon={ShieldCheck}>
            Installation admin
          </Badge>
        </li>
      )}
      {memberships.items.map(({ role, workspace: { slug, name } }) => (
        <li key={slug} class="membership">
          <a href={pathTo("/workspaces/:workspace/members", { workspace: slug })}>{name}</a>{" "}
          <small>{ROLES[role].name}</small>
        </li>
      ))}
      {more > 0 && <li class="muted">and {more} more</li>}
      {!isInstallationAdmin && memberships.totalItems === 0 && <li class="muted">No workspace</li>}
    </ul>
  );
}

function LastSignIn({ account: { user, hasPassword, identity } }: { account: Account }) {
  const ways = [hasPassword && "Password", identity && "Single sign-on"].filter(Boolean);
  return (
    <div>
      <p>{user.lastLogin ? <RelativeTime at={user.lastLogin} /> : "Never"}</p>
      <small title={identity?.email}>{ways.join(", ") || "Needs a reset link"}</small>
    </div>
  );
}

function RightsButton({
  account: { user, isInstallationAdmin: isAdmin },
  reload,
}: {
  account: Account;
  reload(): void;
}) {
  const session = useSession();
  const text = isAdmin ? "Withdraw admin" : "Make admin";
  const change = () =>
    confirmAction({
      title: isAdmin
        ? `Withdraw the rights of ${user.displayName}?`
        : `Make ${user.displayName} an installation admin?`,
      body: (
        <p>
          {isAdmin
            ? `${user.email} keeps only their own memberships, and loses the tokens and invitations that went beyond them.`
            : `${user.email} will be an admin of every workspace, and will manage apps, nodes and users, you included.`}
        </p>
      ),
      action: text,
      isDanger: isAdmin,
      run: () =>
        mutate(SET_ADMIN, { userId: user.id, isInstallationAdmin: !isAdmin }).then(
          user.id === session.user.id ? session.reload : reload,
        ),
    });
  return (
    <Button isSmall label={`${text}: ${user.email}`} onClick={change}>
      {text}
    </Button>
  );
}

export function UsersPage() {
  const paging = usePaging();
  const load = useLoad(() => request(USERS, { query: paging.search, page: paging.page }), paging.key);
  const [revision, setRevision] = useState(0);
  function reload() {
    load.reload();
    setRevision((count) => count + 1);
  }
  return (
    <Page
      title="Users"
      lead="To add someone, invite them from a workspace's Members page."
      actions={<SearchBox label="Search users" onChange={paging.setSearch} />}
    >
      <Loaded load={load}>
        {({ users }) => (
          <Listing
            label="Users"
            list={users}
            paging={paging}
            rowKey={({ user }) => user.id}
            columns={[
              { title: "Name", cell: ({ user }) => <Person user={user} /> },
              { title: "Access", cell: (account) => <Access account={account} /> },
              {
                title: "Sign-in",
                cell: (account) => <LastSignIn account={account} />,
              },
              {
                title: "Actions",
                kind: "actions",
                cell: (account) => (
                  <>
                    <RightsButton account={account} reload={reload} />
                    <UserActions user={account.user} reload={reload} />
                  </>
                ),
              },
            ]}
          />
        )}
      </Loaded>
      <AccountLog revision={revision} />
    </Page>
  );
}
