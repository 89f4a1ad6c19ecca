import { useLoad } from "../../api/hooks.ts";
import { mutate } from "../../api/mutate.ts";
import { request } from "../../api/request.ts";
import { Switch } from "../../components/fields.tsx";
import { Section } from "../../components/layout.tsx";
import { Loaded, Notice } from "../../components/states.tsx";
import { toastFailure } from "../../components/toast.tsx";
import { keyOf, type Webapp } from "./webapp.ts";

const GRANTS = /* GraphQL */ `query WebappTables($workspace: String!, $slug: String!) {
  webapp(workspaceSlug: $workspace, slug: $slug) { tables }
  tables(workspaceSlug: $workspace) { name }
}`;
const SET = /* GraphQL */ `mutation SetWebappTables($input: SetWebappTablesInput!) { setWebappTables(input: $input) { success message } }`;

let changes: Promise<unknown> = Promise.resolve();

/** The API takes the whole list, so it is read afresh, in turn: an old one would bring back a withdrawn grant. */
function setGrant(webapp: Webapp, table: string, isGranted: boolean): Promise<void> {
  const change = changes.then(async () => {
    const others = (await request(GRANTS, keyOf(webapp))).webapp?.tables.filter((each) => each !== table) ?? [];
    await mutate(SET, { webappId: webapp.id, tables: isGranted ? [...others, table] : others });
  });
  changes = change.catch(() => undefined);
  return change;
}

export function GrantedTables({ webapp }: { webapp: Webapp }) {
  const load = useLoad(() => request(GRANTS, keyOf(webapp)));
  const granted = load.data?.webapp?.tables ?? [];
  const hasScope = webapp.allowedOperations.some((scope) => scope.startsWith("TABLES_"));
  return (
    <Section title="Tables" lead="The webapp reaches only these, under each table's rules.">
      {granted.length > 0 && !hasScope && (
        <Notice tone="warning">It also needs the scope TABLES_READ or TABLES_WRITE.</Notice>
      )}
      <Loaded load={load}>
        {({ tables }) =>
          tables.length === 0 ? (
            <p class="muted">This workspace has no tables yet.</p>
          ) : (
            tables.map(({ name }) => (
              <Switch
                key={name}
                label={name}
                checked={granted.includes(name)}
                onChange={(isGranted) => setGrant(webapp, name, isGranted).then(load.reload, toastFailure)}
              />
            ))
          )
        }
      </Loaded>
    </Section>
  );
}
