import { ShieldCheck } from "lucide-preact";
import { SCOPE_DESCRIPTIONS, SCOPES } from "../../../contracts/scopes.ts";
import { Switch } from "../../components/fields.tsx";
import { Section } from "../../components/layout.tsx";
import { Badge, Empty, Loaded, Notice } from "../../components/states.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { toastFailure } from "../../components/toast.tsx";
import { GrantButton, isAllowed, type RefusedRequest, useRefusedRequests } from "./refused.tsx";
import { setScope, type TabProps } from "./webapp.ts";

function Remedy({ refused, ...props }: TabProps & { refused: RefusedRequest }) {
  if (refused.scopes.length === 0) return <Badge>Closed to all webapps</Badge>;
  if (isAllowed(props.webapp, refused)) return <Badge tone="success">Allowed now</Badge>;
  return (
    <div class="row">
      {refused.scopes.map((scope) => (
        <GrantButton key={scope} {...props} scope={scope} />
      ))}
    </div>
  );
}

function RefusedRequests(props: TabProps) {
  return (
    <Section title="Refused requests" lead="What the webapp asked for in the last 30 days, and did not get.">
      <Loaded load={useRefusedRequests(props.webapp)}>
        {(requests) =>
          requests.length === 0 ? (
            <Empty icon={ShieldCheck} title="Nothing was refused">
              <p class="muted">
                Use the webapp. If it lacks a scope, the request shows here with a button to grant it.
              </p>
            </Empty>
          ) : (
            <ul class="rows">
              {requests.map((refused) => (
                <li key={refused.field} class="spread">
                  <div>
                    <p>
                      <code>{refused.field}</code>
                    </p>
                    <small>
                      <RelativeTime at={refused.lastAt} />
                      {refused.operationName && `, in ${refused.operationName}`}
                      {refused.scopes.length > 1 && ". Any one of these scopes allows it."}
                    </small>
                  </div>
                  <Remedy {...props} refused={refused} />
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
    </Section>
  );
}

export function AccessTab({ webapp, reload }: TabProps) {
  return (
    <div class="halves">
      <Section title="Scopes" lead="The webapp acts as whoever opens it, and can never do more than that person may.">
        {webapp.isPublic && (
          <Notice tone="warning">A public webapp has no API. These apply once it is private again.</Notice>
        )}
        {SCOPES.map((scope) => (
          <Switch
            key={scope}
            label={SCOPE_DESCRIPTIONS[scope]}
            hint={<code>{scope}</code>}
            checked={webapp.allowedOperations.includes(scope)}
            onChange={(isGranted) => setScope(webapp, scope, isGranted).then(reload, toastFailure)}
          />
        ))}
      </Section>
      <RefusedRequests webapp={webapp} reload={reload} />
    </div>
  );
}
