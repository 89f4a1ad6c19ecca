import { KeyRound, UserCheck, UserX } from "lucide-preact";
import { useState } from "preact/hooks";
import { LIFETIMES } from "../../../contracts/limits.ts";
import { mutate } from "../../api/mutate.ts";
import { confirmAction } from "../../components/confirm.tsx";
import { Secret } from "../../components/copy.tsx";
import { RevealDialog } from "../../components/dialog-button.tsx";
import { Menu, MenuItem } from "../../components/menu.tsx";
import { useSession } from "../../shell/context.ts";

const DEACTIVATE = /* GraphQL */ `mutation DeactivateUser($input: UserAccountInput!) { deactivateUser(input: $input) { success message } }`;
const REACTIVATE = /* GraphQL */ `mutation ReactivateUser($input: UserAccountInput!) { reactivateUser(input: $input) { success message } }`;
const RESET = /* GraphQL */ `mutation CreateResetLink($input: UserAccountInput!) { createResetLink(input: $input) { success message url } }`;

interface User {
  id: string;
  displayName: string;
  email: string;
  isActive: boolean;
}

function ResetDialog({ user, onClose }: { user: User; onClose(): void }) {
  async function create() {
    const { url } = await mutate(RESET, { userId: user.id });
    const body = (
      <>
        <p>Send this to {user.email} yourself, and to nobody else: whoever holds it gets the account.</p>
        <Secret text={url ?? ""} what="the link" />
      </>
    );
    return { title: "Send the reset link", body };
  }
  return (
    <RevealDialog
      title={`Reset the sign-in of ${user.displayName}?`}
      action="Create link"
      onSubmit={create}
      onClose={onClose}
    >
      <p>
        The link works once, for {LIFETIMES.resetLink / 3600} hours. With it they choose a new way to sign in, which
        replaces the old ones and ends their sessions. Until then nothing changes.
      </p>
    </RevealDialog>
  );
}

export function UserActions({ user, reload }: { user: User; reload(): void }) {
  const session = useSession();
  const [isResetting, setResetting] = useState(false);
  const isSelf = user.id === session.user.id;

  const deactivate = () =>
    confirmAction({
      title: `Deactivate ${user.displayName}?`,
      body: (
        <>
          <p>
            {user.email} is signed out everywhere and cannot sign in. Their tokens and open invitations end for good,
            and runs that they started lose their access.
          </p>
          <p>Their memberships and their work stay, and scheduled pipelines go on running.</p>
        </>
      ),
      action: "Deactivate",
      isDanger: true,
      run: () => mutate(DEACTIVATE, { userId: user.id }).then(isSelf ? session.reload : reload),
    });
  const reactivate = () =>
    confirmAction({
      title: `Reactivate ${user.displayName}?`,
      body: <p>{user.email} can sign in as before, with the same rights. Their tokens do not come back.</p>,
      action: "Reactivate",
      run: () => mutate(REACTIVATE, { userId: user.id }).then(reload),
    });

  return (
    <>
      <Menu label={`More for ${user.email}`}>
        {user.isActive && !isSelf && (
          <MenuItem icon={KeyRound} onClick={() => setResetting(true)}>
            Reset link…
          </MenuItem>
        )}
        <MenuItem
          icon={user.isActive ? UserX : UserCheck}
          isDanger={user.isActive}
          onClick={user.isActive ? deactivate : reactivate}
        >
          {user.isActive ? "Deactivate…" : "Reactivate…"}
        </MenuItem>
      </Menu>
      {isResetting && (
        <ResetDialog
          user={user}
          onClose={() => {
            setResetting(false);
            reload();
          }}
        />
      )}
    </>
  );
}
