import type { ComponentChildren } from "preact";
import { useAction } from "../api/hooks.ts";
import { mutate } from "../api/mutate.ts";
import { Button } from "../components/button.tsx";
import { Notice } from "../components/states.tsx";

const START = /* GraphQL */ `mutation StartSingleSignOn($input: StartSingleSignOnInput!) {
  startSingleSignOn(input: $input) { success message url }
}`;

export interface SignInOptions {
  passwords: boolean;
  providerName: string | null;
}

interface WaysInProps {
  options: SignInOptions;
  /** What the sign-in at the provider is for. */
  input: { next?: string; invitationToken?: string; resetToken?: string };
  /** The form for a password. */
  children: ComponentChildren;
}

/** Single sign-on, a password's form, or both: whichever the installation offers. */
export function WaysIn({ options: { passwords, providerName }, input, children }: WaysInProps) {
  const { isBusy, problem, run } = useAction();
  const start = async () => location.assign((await mutate(START, input)).url ?? "/");
  if (!providerName) return <>{children}</>;
  return (
    <>
      <div class="form-actions">
        <Button kind={passwords ? undefined : "primary"} isBusy={isBusy} onClick={() => run(start)}>
          Continue with {providerName}
        </Button>
      </div>
      {problem && <Notice tone="problem">{problem}</Notice>}
      {passwords && <p class="or">or use a password</p>}
      {passwords && children}
    </>
  );
}
