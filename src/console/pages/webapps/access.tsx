import { ShieldCheck } from "lucide-preact";
import { SCOPE_DESCRIPTIONS, SCOPES } from "../../../contracts/scopes.ts";
import { Switch } from "../../components/fields.tsx";
import { Section } from "../../components/layout.tsx";
import { Badge, Empty, Loaded, Notice } from "../../components/states.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { toastFailure } from "../../components/toast.tsx";
import type { Need } from "./needs.ts";
import { GrantButton, isAllowed, useRefusedRequests } from "./refused.tsx";
import { GrantedTables } from "./tables.tsx";
import { setScope, type TabProps } from "./webapp.ts";

function Remedy({ refused, ...props }: TabProps & { refused: Need }) {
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

function NeedRow(props: TabProps & { refused: Need }) {
  const {
    fields,
    scopes: [first, ...others],
    lastAt,
    operationName,
  } = props.refused;
  const remedy = others.length > 0 ? "Any one of these scopes allows it" : first && SCOPE_DESCRIPTIONS[first];
  return (
    <li class="need">
      <div class="section-head">
        <hgroup>
          <h3>{remedy ?? "No scope allows this"}</h3>
          <p class="muted">
            <RelativeTime at={lastAt} />
            {operationName && `, in ${operationName}`}
          </p>
        </hgroup>
        <Remedy {...props} />
      </div>
      <p class="row">
        {fields.map((field) => (
          <code key={field}>{field}</code>
        ))}
      </p>
    </li>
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
                <NeedRow key={refused.scopes.join()} {...props} refused={refused} />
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
      <div class="stack">
        <GrantedTables webapp={webapp} />
        <RefusedRequests webapp={webapp} reload={reload} />
      </div>
    </div>
  );
}
