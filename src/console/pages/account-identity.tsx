import { mutate } from "../api/mutate.ts";
import { assertSuccess, request } from "../api/request.ts";
import { Button } from "../components/button.tsx";
import { confirmAction } from "../components/confirm.tsx";
import { Field } from "../components/fields.tsx";
import { Form } from "../components/form.tsx";
import { Section } from "../components/layout.tsx";
import { formatDate } from "../format.ts";

const LINK = /* GraphQL */ `mutation LinkIdentity($input: LinkIdentityInput!) { linkIdentity(input: $input) { success message url } }`;
const UNLINK = /* GraphQL */ `mutation UnlinkIdentity { unlinkIdentity { success message } }`;

interface IdentityProps {
  providerName: string;
  identity: { email: string; createdAt: string } | null;
  /** Whether a password opens this account. */
  usesPassword: boolean;
  onChanged(): void;
}

export function IdentitySection({ providerName, identity, usesPassword, onChanged }: IdentityProps) {
  async function link(field: (name: string) => string) {
    location.assign((await mutate(LINK, { password: field("password") })).url ?? "/");
  }

  const unlink = () =>
    confirmAction({
      title: `Unlink ${providerName}?`,
      body: <p>You will sign in with your password. Your other sessions end.</p>,
      action: "Unlink",
      isDanger: true,
      async run() {
        assertSuccess((await request(UNLINK, {})).unlinkIdentity);
        onChanged();
      },
    });

  if (!identity) {
    return (
      <Section title="Single sign-on" lead={`Link your account, to sign in with ${providerName}.`}>
        <Form action={`Link ${providerName}`} onSubmit={link}>
          {usesPassword && (
            <Field label="Your password" name="password" type="password" autoComplete="current-password" />
          )}
        </Form>
      </Section>
    );
  }
  return (
    <Section title="Single sign-on" lead={`You sign in with ${providerName}.`}>
      <div class="spread">
        <div>
          <p>{identity.email}</p>
          <small>Linked on {formatDate(identity.createdAt)}</small>
        </div>
        {usesPassword && <Button onClick={unlink}>Unlink…</Button>}
      </div>
    </Section>
  );
}
