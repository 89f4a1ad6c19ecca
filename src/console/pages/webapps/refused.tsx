import { useEffect } from "preact/hooks";
import { SCOPE_DESCRIPTIONS, type Scope } from "../../../contracts/scopes.ts";
import { useLoad } from "../../api/hooks.ts";
import { request } from "../../api/request.ts";
import { ActionButton } from "../../components/action-button.tsx";
import { Notice } from "../../components/states.tsx";
import { groupRefusals, type Need } from "./needs.ts";
import { keyOf, pageOf, setScope, type TabProps, type Webapp } from "./webapp.ts";

const REFUSED = /* GraphQL */ `query RefusedRequests($workspace: String!, $slug: String!) {
  webapp(workspaceSlug: $workspace, slug: $slug) { refusedRequests { field scopes operationName lastAt } }
}`;
/** A refusal commits no event, so there is nothing to subscribe to. Most come just after the preview has loaded. */
const PAUSES_MS = [1500, 1500, 3000, 5000];

export function useRefusedRequests(webapp: Webapp) {
  const load = useLoad(async () =>
    groupRefusals((await request(REFUSED, keyOf(webapp))).webapp?.refusedRequests ?? []),
  );
  useEffect(() => {
    let timer: number;
    const wait = (round: number) => {
      timer = setTimeout(() => {
        if (document.hasFocus() || round < PAUSES_MS.length) load.reload();
        wait(round + 1);
      }, PAUSES_MS[round] ?? PAUSES_MS.at(-1));
    };
    wait(0);
    return () => clearTimeout(timer);
  }, []);
  return load;
}

export const isAllowed = (webapp: Webapp, { scopes }: Need) =>
  scopes.some((scope) => webapp.allowedOperations.includes(scope));

export function GrantButton({ webapp, reload, scope }: TabProps & { scope: Scope }) {
  return (
    <ActionButton isSmall run={() => setScope(webapp, scope, true).then(reload)} done={`${scope} is granted.`}>
      Grant {scope}
    </ActionButton>
  );
}

/** Beside a preview: the latest refusal that a scope would mend. */
export function RefusedNotice({ webapp, reload }: TabProps) {
  const latest = useRefusedRequests(webapp).data?.find((each) => each.scopes.length > 0 && !isAllowed(webapp, each));
  const scope = latest?.scopes[0];
  if (!scope || webapp.isPublic) return null;
  return (
    <Notice tone="warning">
      <span>
        A request for <code>{latest.fields[0]}</code> was refused. It needs the right to:{" "}
        {SCOPE_DESCRIPTIONS[scope].replace(/^./, (letter) => letter.toLowerCase())}.{" "}
        <a class="underlined" href={pageOf(webapp, "access")}>
          See all
        </a>
      </span>
      <GrantButton {...{ webapp, reload, scope }} />
    </Notice>
  );
}
