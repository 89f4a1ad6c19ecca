import { Building2, HardDrive, Plus, Settings } from "lucide-preact";
import { useLocation } from "preact-iso/router";
import { pathTo } from "../../../contracts/console-paths.ts";
import { useLoad } from "../../api/hooks.ts";
import { mutate } from "../../api/mutate.ts";
import { request } from "../../api/request.ts";
import { Avatar } from "../../components/avatar.tsx";
import { LinkButton } from "../../components/button.tsx";
import { FormDialog } from "../../components/dialog.tsx";
import { DialogButton } from "../../components/dialog-button.tsx";
import { Field, SearchBox, TextArea } from "../../components/fields.tsx";
import { Page } from "../../components/layout.tsx";
import { Listing, Subject, usePaging } from "../../components/listing.tsx";
import { Empty, Loaded } from "../../components/states.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { StorageMeter } from "../storage/meter.tsx";
import { QuotaDialog } from "../storage/quota-dialog.tsx";

const WORKSPACES = /* GraphQL */ `query AllWorkspaces($query: String!, $page: Int!) {
  workspaces(query: $query, page: $page, perPage: 25) {
    totalPages
    items { slug name description createdAt members(perPage: 1) { totalItems } storage { usedBytes quotaBytes hasOwnQuota } }
  }
}`;
const CREATE = /* GraphQL */ `mutation CreateWorkspace($input: CreateWorkspaceInput!) {
  createWorkspace(input: $input) { success message workspace { slug } }
}`;

function NewWorkspaceDialog({ onClose }: { onClose(): void }) {
  const { route } = useLocation();
  async function create(field: (name: string) => string) {
    const input = {
      name: field("title"),
      slug: field("slug").trim() || null,
      description: field("description") || null,
    };
    const { workspace } = await mutate(CREATE, input);
    if (workspace) route(pathTo("/workspaces/:workspace/members", { workspace: workspace.slug }));
  }
  return (
    <FormDialog
      title="New workspace"
      lead="You become its first admin."
      action="Create workspace"
      onSubmit={create}
      onClose={onClose}
    >
      <Field label="Name" name="title" />
      <Field
        label="Slug"
        name="slug"
        hint="For addresses and code, and never changed. Leave it empty to have one made."
        optional
      />
      <TextArea label="Description" name="description" optional />
    </FormDialog>
  );
}

export function WorkspacesPage() {
  const paging = usePaging();
  const load = useLoad(() => request(WORKSPACES, { query: paging.search, page: paging.page }), paging.key);
  const actions = (
    <>
      <SearchBox label="Search workspaces" onChange={paging.setSearch} />
      <DialogButton kind="primary" icon={Plus} dialog={(close) => <NewWorkspaceDialog onClose={close} />}>
        New workspace
      </DialogButton>
    </>
  );
  const empty = (
    <Empty icon={Building2} title="No workspaces yet">
      <p class="muted">Choose New workspace to give a team a place for its webapps and data.</p>
    </Empty>
  );

  return (
    <Page title="Workspaces" lead="You act as an admin in all of them." actions={actions}>
      <Loaded load={load}>
        {({ workspaces }) => (
          <Listing
            {...{ paging, empty }}
            label="Workspaces"
            list={workspaces}
            rowKey={({ slug }) => slug}
            columns={[
              {
                title: "Name",
                cell: ({ slug, name, description }) => (
                  <Subject
                    mark={<Avatar name={name} />}
                    name={name}
                    href={pathTo("/workspaces/:workspace/webapps", { workspace: slug })}
                    detail={description}
                  />
                ),
              },
              { title: "Slug", cell: ({ slug }) => <code>{slug}</code> },
              { title: "Members", kind: "number", cell: ({ members }) => members.totalItems },
              { title: "Storage", cell: ({ storage }) => <StorageMeter usage={storage} /> },
              { title: "Created", cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
              {
                title: "Actions",
                kind: "actions",
                cell: ({ slug, name, storage }) => (
                  <>
                    <DialogButton
                      kind="quiet"
                      isSmall
                      icon={HardDrive}
                      label={`Storage quota of ${name}`}
                      dialog={(close) => (
                        <QuotaDialog {...{ slug, name }} usage={storage} onDone={load.reload} onClose={close} />
                      )}
                    />
                    <LinkButton
                      kind="quiet"
                      isSmall
                      icon={Settings}
                      label={`Settings of ${name}`}
                      href={pathTo("/workspaces/:workspace/settings", { workspace: slug })}
                    />
                  </>
                ),
              },
            ]}
          />
        )}
      </Loaded>
    </Page>
  );
}
