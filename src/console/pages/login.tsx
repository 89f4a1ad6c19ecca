import { afterSignIn } from "../after-sign-in.ts";
import { useLoad } from "../api/hooks.ts";
import { request } from "../api/request.ts";
import { signIn } from "../api/session.ts";
import { Field } from "../components/fields.tsx";
import { Form } from "../components/form.tsx";
import { Panel, Porch } from "../components/layout.tsx";
import { Loaded, Loading } from "../components/states.tsx";
import { type SignInOptions, WaysIn } from "./single-sign-on.tsx";

const LOGIN = /* GraphQL */ `query Login { me { user { id } } signInOptions { passwords providerName } }`;

/** A full navigation, since the destination is often the server's hand-off to a webapp. */
const proceed = () => location.replace(afterSignIn(location.href));

function SignInPanel({ options }: { options: SignInOptions }) {
  const { pathname, search, hash } = new URL(afterSignIn(location.href));
  const isForWebapp = pathname.startsWith("/webapps/");
  const lead = isForWebapp ? "This webapp is private. Sign in to open it." : "Your team's webapps and data.";

  async function submit(field: (name: string) => string) {
    await signIn(field("email"), field("password"));
    proceed();
  }

  return (
    <>
      <Panel title="Sign in" lead={lead}>
        <WaysIn options={options} input={{ next: pathname + search + hash }}>
          <Form action="Sign in" onSubmit={submit}>
            <Field label="Email" name="email" type="email" autoComplete="username" focus />
            <Field label="Password" name="password" type="password" autoComplete="current-password" />
          </Form>
        </WaysIn>
      </Panel>
      <p class="muted">No account? Ask a workspace admin for an invitation link.</p>
    </>
  );
}

export function LoginPage() {
  const load = useLoad(async () => {
    const answer = await request(LOGIN, {});
    if (answer.me.user) proceed();
    return answer;
  });
  return (
    <Porch>
      <Loaded load={load}>
        {({ me, signInOptions }) => (me.user ? <Loading /> : <SignInPanel options={signInOptions} />)}
      </Loaded>
    </Porch>
  );
}
