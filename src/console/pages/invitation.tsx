import { useAction, useLoad } from "../api/hooks.ts";
import { assertSuccess, type Result, request } from "../api/request.ts";
import type { User } from "../api/session.ts";
import { Button } from "../components/button.tsx";
import { Panel } from "../components/layout.tsx";
import { Loaded, Notice } from "../components/states.tsx";
import { AcceptForm, RegisterForm, SignInAndAcceptForm, SwitchAccountForm } from "./invitation-forms.tsx";
import { DeadLink, LinkPage } from "./link-page.tsx";
import { type SignInOptions, WaysIn } from "./single-sign-on.tsx";

const INVITATION = /* GraphQL */ `query Invitation($token: String!) {
  invitation(token: $token) { email role workspaceName invitedByName hasAccount isFirstAdmin }
  signInOptions { passwords providerName }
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
  options: SignInOptions;
  reload(): void;
}

function WayIn({ token, offer: { email, hasAccount, isFirstAdmin }, user, options, reload }: OfferProps) {
  if (!user) {
    return (
      <WaysIn options={options} input={{ invitationToken: token }}>
        {hasAccount ? <SignInAndAcceptForm {...{ token, email }} /> : <RegisterForm {...{ token, email }} />}
      </WaysIn>
    );
  }
  if (user.email.toLowerCase() === email.toLowerCase())
    return <AcceptForm token={token} action={isFirstAdmin ? "Become the admin" : "Join the workspace"} />;
  return <SwitchAccountForm invited={email} current={user.email} onSignedOut={reload} />;
}

function OfferPanel(props: OfferProps) {
  const { token, offer } = props;
  const { isBusy, isDone, problem, run } = useAction();
  const decline = async () => assertSuccess((await request(DECLINE, { token })).declineInvitation);

  if (isDone) {
    return <Panel title="Invitation declined" lead={`To join later, ask ${offer.invitedByName} for a new link.`} />;
  }
  if (offer.isFirstAdmin) {
    const lead = `${offer.email} becomes the first installation admin, who creates workspaces and invites everyone else.`;
    return (
      <Panel title="Welcome to Veranda" lead={lead}>
        <WayIn {...props} />
      </Panel>
    );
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

function Invitation({ token }: { token: string }) {
  const load = useLoad(() => request(INVITATION, { token }));
  return (
    <Loaded load={load}>
      {({ invitation, me, signInOptions }) =>
        invitation ? (
          <OfferPanel token={token} offer={invitation} user={me.user} options={signInOptions} reload={load.reload} />
        ) : (
          <DeadLink ask="the person who invited you" />
        )
      }
    </Loaded>
  );
}

export const InvitationPage = () => <LinkPage view={Invitation} />;
