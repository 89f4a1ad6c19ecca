import { afterSignIn } from "../after-sign-in.ts";
import { useLoad } from "../api/hooks.ts";
import { currentUser, signIn } from "../api/session.ts";
import { Field } from "../components/fields.tsx";
import { Form } from "../components/form.tsx";
import { Panel, Porch } from "../components/layout.tsx";
import { Loaded, Loading } from "../components/states.tsx";

/** A full navigation, since the destination is often the server's hand-off to a webapp. */
const proceed = () => location.replace(afterSignIn(location.href));

function SignInPanel() {
  const isForWebapp = new URL(afterSignIn(location.href)).pathname.startsWith("/webapps/");
  const lead = isForWebapp ? "This webapp is private. Sign in to open it." : "Your team's webapps and data.";

  async function submit(field: (name: string) => string) {
    await signIn(field("email"), field("password"));
    proceed();
  }

  return (
    <>
      <Panel title="Sign in" lead={lead}>
        <Form action="Sign in" onSubmit={submit}>
          <Field label="Email" name="email" type="email" autoComplete="username" focus />
          <Field label="Password" name="password" type="password" autoComplete="current-password" />
        </Form>
      </Panel>
      <p class="muted">No account? Ask a workspace admin for an invitation link.</p>
    </>
  );
}

export function LoginPage() {
  const load = useLoad(async () => {
    const user = await currentUser();
    if (user) proceed();
    return user;
  });
  return (
    <Porch>
      <Loaded load={load}>{(user) => (user ? <Loading /> : <SignInPanel />)}</Loaded>
    </Porch>
  );
}
