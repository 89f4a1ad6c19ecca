import { useAction, useLoad } from "../api/hooks.ts";
import { assertSuccess, type Result, request } from "../api/request.ts";
import { ActionButton } from "../components/action-button.tsx";
import { Button } from "../components/button.tsx";
import { Field } from "../components/fields.tsx";
import { Form, NewPasswordFields } from "../components/form.tsx";
import { Page, Section } from "../components/layout.tsx";
import { Badge, Loaded, Notice } from "../components/states.tsx";
import { describeDevice, formatDate, formatDateTime } from "../format.ts";
import { useSession } from "../shell/context.ts";
import { IdentitySection } from "./account-identity.tsx";

const ACCOUNT = /* GraphQL */ `query Account {
  me { hasPassword identity { email createdAt } sessions { id kind createdAt expiresAt userAgent current } }
  signInOptions { passwords providerName }
}`;
const END_OTHERS = /* GraphQL */ `mutation EndOtherSessions { revokeOtherSessions { success message } }`;
const END_SESSION = /* GraphQL */ `mutation EndSession($id: UUID!) { revokeSession(input: { id: $id }) { success message } }`;
const CHANGE_PASSWORD = /* GraphQL */ `mutation ChangePassword($input: ChangePasswordInput!) {
  changePassword(input: $input) { success message }
}`;

type Session = Result<typeof ACCOUNT>["me"]["sessions"][number];

const TOOLS: Partial<Record<Session["kind"], string>> = { CLI: "Command line", API: "API" };

function PasswordForm({ email, onChanged }: { email: string; onChanged(): void }) {
  async function submit(field: (name: string) => string) {
    const input = { currentPassword: field("currentPassword"), newPassword: field("newPassword") };
    if (input.newPassword !== field("repeated")) throw new Error("The two new passwords differ. Type them again.");
    assertSuccess((await request(CHANGE_PASSWORD, { input })).changePassword);
    onChanged();
  }

  return (
    <Form action="Change password" onSubmit={submit} done="Your password is changed.">
      {/* Tells a password manager which account this is. */}
      <input hidden readOnly autoComplete="username" defaultValue={email} />
      <Field label="Current password" name="currentPassword" type="password" autoComplete="current-password" />
      <NewPasswordFields label="New password" />
    </Form>
  );
}

function SessionRow({ session, onEnded }: { session: Session; onEnded(): void }) {
  const { isBusy, problem, run } = useAction();

  async function end() {
    assertSuccess((await request(END_SESSION, { id: session.id })).revokeSession);
    onEnded();
  }

  return (
    <li class="spread">
      <div>
        <p>
          {describeDevice(session.userAgent)} {TOOLS[session.kind] && <Badge>{TOOLS[session.kind]}</Badge>}
        </p>
        <small>
          Since {formatDateTime(session.createdAt)}, until {formatDate(session.expiresAt)}
        </small>
      </div>
      {session.current ? (
        <Badge tone="success">This device</Badge>
      ) : (
        <Button isBusy={isBusy} onClick={() => run(end)}>
          End session
        </Button>
      )}
      {problem && <Notice tone="problem">{problem}</Notice>}
    </li>
  );
}

function Sessions({ sessions, onEnded }: { sessions: Session[]; onEnded(): void }) {
  async function endOthers() {
    assertSuccess((await request(END_OTHERS, {})).revokeOtherSessions);
    onEnded();
  }

  return (
    <Section
      title="Sessions"
      lead="Ending one also closes the webapps that it opened."
      actions={sessions.length > 1 && <ActionButton run={endOthers}>End all others</ActionButton>}
    >
      <ul class="rows">
        {sessions.map((session) => (
          <SessionRow key={session.id} session={session} onEnded={onEnded} />
        ))}
      </ul>
    </Section>
  );
}

export function AccountPage() {
  const { user } = useSession();
  const load = useLoad(() => request(ACCOUNT, {}));
  return (
    <Page title="Account" lead={`Signed in as ${user.email}.`}>
      <Loaded load={load}>
        {({ me: { sessions, identity, hasPassword }, signInOptions: { passwords, providerName } }) => (
          <div class="columns">
            <div class="stack">
              {providerName && (
                <IdentitySection
                  {...{ providerName, identity }}
                  usesPassword={passwords && hasPassword}
                  onChanged={load.reload}
                />
              )}
              {passwords && hasPassword && (
                <Section title="Password" lead="Changing it signs you out everywhere else.">
                  <PasswordForm email={user.email} onChanged={load.reload} />
                </Section>
              )}
              {passwords && !hasPassword && (
                <Section
                  title="Password"
                  lead="You have none. To set one, ask an installation admin for a reset link."
                />
              )}
            </div>
            <Sessions sessions={sessions} onEnded={load.reload} />
          </div>
        )}
      </Loaded>
    </Page>
  );
}
