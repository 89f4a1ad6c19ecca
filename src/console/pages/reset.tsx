import { useLoad } from "../api/hooks.ts";
import { mutate } from "../api/mutate.ts";
import { request } from "../api/request.ts";
import { Field } from "../components/fields.tsx";
import { Form, NewPasswordFields } from "../components/form.tsx";
import { Panel } from "../components/layout.tsx";
import { Loaded } from "../components/states.tsx";
import { DeadLink, enter, LinkPage } from "./link-page.tsx";
import { WaysIn } from "./single-sign-on.tsx";

const RESET_LINK = /* GraphQL */ `query ResetLink($token: String!) {
  resetLink(token: $token) { email signsInDirectly }
  signInOptions { passwords providerName }
}`;
const USE = /* GraphQL */ `mutation UseResetLink($input: UseResetLinkInput!) { useResetLink(input: $input) { success message } }`;

function PasswordForm({ token, email }: { token: string; email: string }) {
  async function submit(field: (name: string) => string) {
    const password = field("newPassword");
    if (password !== field("repeated")) throw new Error("The two passwords differ. Type them again.");
    await mutate(USE, { token, password });
    enter();
  }

  return (
    <Form action="Set password and sign in" onSubmit={submit}>
      <Field label="Email" name="email" type="email" autoComplete="username" fixed={email} />
      <NewPasswordFields label="New password" />
    </Form>
  );
}

function Reset({ token }: { token: string }) {
  const load = useLoad(() => request(RESET_LINK, { token }));
  return (
    <Loaded load={load}>
      {({ resetLink: link, signInOptions: options }) =>
        link ? (
          <Panel
            title="Reset your sign-in"
            lead={`What you choose becomes the only way into ${link.email}, and its other sessions end.`}
          >
            <WaysIn options={options} input={{ resetToken: token }}>
              <PasswordForm token={token} email={link.email} />
            </WaysIn>
            {link.signsInDirectly && options.providerName && (
              <>
                <p class="or">or, if the provider is down</p>
                <Form action="Sign in once, and change nothing" onSubmit={() => mutate(USE, { token }).then(enter)} />
              </>
            )}
          </Panel>
        ) : (
          <DeadLink ask="an installation admin" />
        )
      }
    </Loaded>
  );
}

export const ResetPage = () => <LinkPage view={Reset} />;
