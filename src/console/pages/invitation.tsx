import { useEffect, useState } from "preact/hooks";
import { useAction, useLoad } from "../api/hooks.ts";
import { assertSuccess, type Result, request } from "../api/request.ts";
import type { User } from "../api/session.ts";
import { Button } from "../components/button.tsx";
import { Panel, Porch } from "../components/layout.tsx";
import { Loaded, Notice } from "../components/states.tsx";
import { AcceptForm, RegisterForm, SignInAndAcceptForm, SwitchAccountForm } from "./invitation-forms.tsx";

const INVITATION = /* GraphQL */ `query Invitation($token: String!) {
  invitation(token: $token) { email role workspaceName invitedByName hasAccount }
  me { user { displayName email } }
}`;
const DECLINE = /* GraphQL */ `mutation Decline($token: String!) {
  declineInvitation(input: { invitationToken: $token }) { success message }
}`;

type Offer = NonNullable<Result<typeof INVITATION>["invitation"]>;

const ROLES = {
  VIEWER: "a viewer, who opens webapps, reads data and starts pipelines",
  EDITOR: "an editor, who publishes webapps and changes data",
  ADMIN: "an admin, who also manages its members",
};

interface OfferProps {
  token: string;
  offer: Offer;
  user: User | null;
  reload(): void;
}

function WayIn({ token, offer: { email, hasAccount }, user, reload }: OfferProps) {
  if (!user) return hasAccount ? <SignInAndAcceptForm {...{ token, email }} /> : <RegisterForm {...{ token, email }} />;
  if (user.email.toLowerCase() === email.toLowerCase()) return <AcceptForm token={token} />;
  return <SwitchAccountForm invited={email} current={user.email} onSignedOut={reload} />;
}

function OfferPanel(props: OfferProps) {
  const { token, offer } = props;
  const { isBusy, isDone, problem, run } = useAction();
  const decline = async () => assertSuccess((await request(DECLINE, { token })).declineInvitation);

  if (isDone) {
    return <Panel title="Invitation declined" lead={`To join later, ask ${offer.invitedByName} for a new link.`} />;
  }
  return (
    <Panel title={`Join ${offer.workspaceName}`} lead={`${offer.invitedByName} invites you as ${ROLES[offer.role]}.`}>
      <WayIn {...props} />
      {problem && <Notice tone="problem">{problem}</Notice>}
      <Button kind="quiet" isBusy={isBusy} onClick={() => run(decline)}>
        Decline the invitation
      </Button>
    </Panel>
  );
}

function DeadLink() {
  const lead = "It was used, withdrawn or cut short, or it has expired. Ask the person who invited you for a new one.";
  return (
    <Panel title="This link no longer works" lead={lead}>
      <a class="button" href="/">
        Go to your webapps
      </a>
    </Panel>
  );
}

function Invitation({ token }: { token: string }) {
  const load = useLoad(() => request(INVITATION, { token }));
  return (
    <Loaded load={load}>
      {({ invitation, me }) =>
        invitation ? <OfferPanel token={token} offer={invitation} user={me.user} reload={load.reload} /> : <DeadLink />
      }
    </Loaded>
  );
}

/** The token is the address's fragment, which keeps it out of server logs. */
export function InvitationPage() {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = () => setHash(location.hash);
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);

  return (
    <Porch>
      <Invitation key={hash} token={hash.slice(1)} />
    </Porch>
  );
}
