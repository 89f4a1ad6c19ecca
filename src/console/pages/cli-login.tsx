import { useState } from "preact/hooks";
import { callbackUrl, type LoginRequest, parseLoginRequest } from "../../contracts/cli-login.ts";
import { useAction, useLoad } from "../api/hooks.ts";
import { assertSuccess, request } from "../api/request.ts";
import { currentUser, type User } from "../api/session.ts";
import { Button } from "../components/button.tsx";
import { Copyable } from "../components/copy.tsx";
import { Panel, Porch } from "../components/layout.tsx";
import { Loaded, Notice } from "../components/states.tsx";

const APPROVE = /* GraphQL */ `mutation ApproveCliLogin($codeChallenge: String!) {
  approveCliLogin(input: { codeChallenge: $codeChallenge }) { success message code }
}`;

function CodePanel({ code }: { code: string }) {
  return (
    <Panel title="Paste this into your terminal" lead="It works once, for 5 minutes.">
      <Copyable text={code} what="the code" />
      <Notice tone="warning">
        Give it to nobody. If someone sent you this link, the code would let them act as you.
      </Notice>
    </Panel>
  );
}

function Approval({ login: { challenge, callback }, user }: { login: LoginRequest; user: User }) {
  const { isBusy, problem, run } = useAction();
  const [ending, setEnding] = useState<{ code?: string | null }>();

  const approve = (isOnThisMachine: boolean) =>
    run(async () => {
      const { approveCliLogin: result } = await request(APPROVE, { codeChallenge: challenge });
      assertSuccess(result);
      if (callback && isOnThisMachine) location.assign(callbackUrl(callback, result.code ?? undefined));
      else setEnding({ code: result.code });
    });
  const decline = () => (callback ? location.assign(callbackUrl(callback)) : setEnding({}));

  if (ending?.code) return <CodePanel code={ending.code} />;
  if (ending) return <Panel title="Login declined" lead="Nothing was granted. Press Ctrl-C in the terminal." />;
  return (
    <Panel title="Log in the veranda command?" lead={`It will act as ${user.email}, in all of your workspaces.`}>
      <p>
        Approve only if you have just run <code>veranda login</code> yourself. You can end the login at any time, among
        your account's sessions.
      </p>
      {problem && <Notice tone="problem">{problem}</Notice>}
      <Button kind="primary" isBusy={isBusy} onClick={() => approve(true)}>
        Approve
      </Button>
      {callback && (
        <Button isBusy={isBusy} onClick={() => approve(false)}>
          Get a code for another machine
        </Button>
      )}
      <Button kind="quiet" onClick={decline}>
        Decline
      </Button>
    </Panel>
  );
}

export function CliLoginPage() {
  const login = parseLoginRequest(Object.fromEntries(new URLSearchParams(location.search)));
  const load = useLoad(async () => {
    const user = await currentUser();
    if (!user && login)
      location.replace(`/login?${new URLSearchParams({ next: location.pathname + location.search })}`);
    return user ?? undefined;
  });
  return (
    <Porch>
      {login ? (
        <Loaded load={load}>{(user) => <Approval login={login} user={user} />}</Loaded>
      ) : (
        <Panel title="This link is incomplete" lead='Copy all of it from the terminal, or run "veranda login" again.' />
      )}
    </Porch>
  );
}
