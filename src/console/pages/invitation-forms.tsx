import { assertSuccess, request } from "../api/request.ts";
import { signIn, signOut } from "../api/session.ts";
import { Field } from "../components/fields.tsx";
import { Form, NewPasswordFields } from "../components/form.tsx";
import { enter } from "./link-page.tsx";

const REGISTER = /* GraphQL */ `mutation Register($input: RegisterInput!) { register(input: $input) { success message } }`;
const ACCEPT = /* GraphQL */ `mutation Accept($token: String!) {
  acceptInvitation(input: { invitationToken: $token }) { success message }
}`;

interface Invited {
  token: string;
  email: string;
}

async function accept(token: string) {
  assertSuccess((await request(ACCEPT, { token })).acceptInvitation);
  enter();
}

export function RegisterForm({ token, email }: Invited) {
  async function submit(field: (name: string) => string) {
    const input = {
      invitationToken: token,
      firstName: field("firstName"),
      lastName: field("lastName"),
      password1: field("newPassword"),
      password2: field("repeated"),
    };
    assertSuccess((await request(REGISTER, { input })).register);
    enter();
  }

  return (
    <Form action="Create account and join" onSubmit={submit}>
      <Field label="Email" name="email" type="email" autoComplete="username" fixed={email} />
      <div class="pair">
        <Field label="First name" name="firstName" autoComplete="given-name" />
        <Field label="Last name" name="lastName" autoComplete="family-name" optional />
      </div>
      <NewPasswordFields label="Password" />
    </Form>
  );
}

export function SignInAndAcceptForm({ token, email }: Invited) {
  async function submit(field: (name: string) => string) {
    await signIn(email, field("password"));
    await accept(token);
  }

  return (
    <Form action="Sign in and join" onSubmit={submit}>
      <Field label="Email" name="email" type="email" autoComplete="username" fixed={email} />
      <Field label="Password" name="password" type="password" autoComplete="current-password" />
    </Form>
  );
}

export function AcceptForm({ token, action }: { token: string; action: string }) {
  return <Form action={action} onSubmit={() => accept(token)} />;
}

export function SwitchAccountForm(props: { invited: string; current: string; onSignedOut(): void }) {
  return (
    <Form action="Sign out and continue" onSubmit={() => signOut().then(props.onSignedOut)}>
      <p>
        This invitation is for <b>{props.invited}</b>, but you are signed in as <b>{props.current}</b>.
      </p>
    </Form>
  );
}
