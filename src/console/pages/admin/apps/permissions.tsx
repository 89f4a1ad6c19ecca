import { request } from "../../../api/request.ts";
import { ActionButton } from "../../../components/action-button.tsx";
import { Checkbox } from "../../../components/fields.tsx";
import { Form } from "../../../components/form.tsx";
import { Section } from "../../../components/layout.tsx";
import { toast } from "../../../components/toast.tsx";
import { type AppProps, assertAccepted } from "./app.ts";

const SET = /* GraphQL */ `mutation SetPermissions($name: String!, $permissions: [AppPermissionInput!]!) {
  result: setAppPermissions(name: $name, permissions: $permissions) { error { message } }
}`;
const APPROVE = /* GraphQL */ `mutation ApproveUpdate($name: String!, $id: ID!) {
  result: approveAppUpdate(name: $name, updateId: $id) { error { message } }
}`;
const REJECT = /* GraphQL */ `mutation RejectUpdate($name: String!) { result: rejectAppUpdate(name: $name) { error { message } } }`;

export interface Ask {
  relation: string;
  object: string;
  description?: string | null;
}

const VERBS: Record<string, string> = {
  trigger: "Trigger the hook",
  listen: "Listen to the hook",
  request: "Request the activity",
  handle: "Handle the activity",
  call: "Call the routes of",
  serve: "Have its requests sent to",
};

export function inWords({ relation, object }: Ask): string {
  const name = object.slice(object.indexOf(":") + 1);
  return `${VERBS[relation] ?? relation} ${relation === "call" ? name.replace("/", " that require ") : name}`;
}

export const tupleOf = ({ relation, object }: Ask) => ({ relation, object });

export function Asks({ asks }: { asks: Ask[] }) {
  return (
    <ul>
      {asks.map((ask) => (
        <li key={inWords(ask)}>
          {inWords(ask)} {ask.description && <span class="muted">“{ask.description}”</span>}
        </li>
      ))}
    </ul>
  );
}

export function PermissionSection({ app: { name, state, permissions }, reload }: AppProps) {
  async function save(_: unknown, values: FormData) {
    const chosen = permissions.filter((ask) => values.has(inWords(ask)));
    assertAccepted(await request(SET, { name, permissions: chosen.map(tupleOf) }));
    toast("Permissions saved.");
    reload();
  }
  if (permissions.length === 0) return <Section title="Permissions" lead="Its manifest asks for none." />;
  return (
    <Section
      title="Permissions"
      lead={state === "INSTALLED" ? "What its manifest asks for, and it holds." : "What installing it would grant."}
    >
      {state === "INSTALLED" ? (
        <Form key={JSON.stringify(permissions)} action="Save permissions" onSubmit={save}>
          {permissions.map((ask) => (
            <Checkbox
              key={inWords(ask)}
              name={inWords(ask)}
              label={inWords(ask)}
              hint={ask.description ?? undefined}
              initial={ask.granted}
            />
          ))}
        </Form>
      ) : (
        <Asks asks={permissions} />
      )}
    </Section>
  );
}

export function PendingUpdate({ app: { name, pendingUpdate: update }, reload }: AppProps) {
  if (!update) return null;
  const actions = (
    <>
      <ActionButton run={() => request(REJECT, { name }).then(assertAccepted).then(reload)}>Reject update</ActionButton>
      <ActionButton
        kind="primary"
        run={() => request(APPROVE, { name, id: update.id }).then(assertAccepted).then(reload)}
      >
        Approve update
      </ActionButton>
    </>
  );
  return (
    <Section
      title={`Version ${update.version} asks for more`}
      lead="The installed version stays in force until you approve."
      actions={actions}
    >
      {update.newPermissions.length > 0 && <Asks asks={update.newPermissions} />}
      {update.newDependencies.length > 0 && (
        <p>It needs {update.newDependencies.join(", ")}, which will be installed.</p>
      )}
      {[...Map.groupBy(update.dependencyPermissions, ({ subject }) => subject)].map(([subject, asks]) => (
        <div key={subject}>
          <p>{subject.replace("app:", "")} will be allowed to:</p>
          <Asks asks={asks} />
        </div>
      ))}
    </Section>
  );
}
