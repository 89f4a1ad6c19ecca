import { LIMITS } from "../../../../contracts/limits.ts";
import { useLoad } from "../../../api/hooks.ts";
import { request } from "../../../api/request.ts";
import { FormDialog } from "../../../components/dialog.tsx";
import { DialogButton } from "../../../components/dialog-button.tsx";
import { Checkbox } from "../../../components/fields.tsx";
import { Section } from "../../../components/layout.tsx";
import { Subject } from "../../../components/listing.tsx";
import { Loaded } from "../../../components/states.tsx";
import { Table } from "../../../components/table.tsx";
import { type App, assertAccepted } from "./app.ts";

const GRANTS = /* GraphQL */ `query AdminGrants($perPage: Int!) {
  workspaceGrants { object workspaceSlugs }
  workspaces(perPage: $perPage) { items { slug name } }
}`;
const SET = /* GraphQL */ `mutation SetGrant($object: String!, $slugs: [String!]!) {
  result: setWorkspaceGrant(object: $object, workspaceSlugs: $slugs) { error { message } }
}`;

/** What of an app can be opened to a workspace. */
function openingsOf({ name, permissions }: App) {
  const answered = permissions.filter(({ relation }) => relation === "listen" || relation === "handle");
  return [
    { object: `app:${name}`, title: "Its interface and routes", detail: "For the workspace's members" },
    ...answered.map(({ object }) => ({
      object,
      title: `The ${object.replace(":", " ")}`,
      detail: "For the workspace's webapps that have APPS_CALL",
    })),
  ];
}

export function AudienceSection({ app }: { app: App }) {
  const load = useLoad(() => request(GRANTS, { perPage: LIMITS.pageRows }));
  const all = load.data?.workspaces.items ?? [];
  const chosenFor = (object: string) => {
    const slugs = load.data?.workspaceGrants.find((grant) => grant.object === object)?.workspaceSlugs ?? [];
    return all.filter(({ slug }) => slugs.includes(slug));
  };

  function chooser({ object, title, detail }: ReturnType<typeof openingsOf>[number]) {
    const chosen = chosenFor(object);
    const save = (_: unknown, values: FormData) =>
      request(SET, { object, slugs: [...values.keys()] })
        .then(assertAccepted)
        .then(load.reload);
    const dialog = (close: () => void) => (
      <FormDialog title={title} lead={detail} action="Save" onSubmit={save} onClose={close}>
        {all.map((each) => (
          <Checkbox key={each.slug} name={each.slug} label={each.name} initial={chosen.includes(each)} />
        ))}
      </FormDialog>
    );
    return (
      <DialogButton isSmall dialog={dialog}>
        Choose…
      </DialogButton>
    );
  }

  return (
    <Section title="Workspaces" lead="An app is closed to everyone until you open it.">
      <Loaded load={load}>
        {() => (
          <Table
            label="Workspaces"
            rows={openingsOf(app)}
            rowKey={({ object }) => object}
            columns={[
              { title: "What", cell: ({ title, detail }) => <Subject name={title} detail={detail} /> },
              {
                title: "Open to",
                cell: ({ object }) =>
                  chosenFor(object)
                    .map(({ name }) => name)
                    .join(", ") || "Nobody",
              },
              { title: "Actions", kind: "actions", cell: chooser },
            ]}
          />
        )}
      </Loaded>
    </Section>
  );
}
