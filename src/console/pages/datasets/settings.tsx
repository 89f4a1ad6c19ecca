import { useLocation } from "preact-iso/router";
import { pathTo } from "../../../contracts/console-paths.ts";
import { mutate } from "../../api/mutate.ts";
import { Avatar } from "../../components/avatar.tsx";
import { Button } from "../../components/button.tsx";
import { confirmAction } from "../../components/confirm.tsx";
import { Field, Select, TextArea } from "../../components/fields.tsx";
import { Form } from "../../components/form.tsx";
import { Section } from "../../components/layout.tsx";
import { Subject } from "../../components/listing.tsx";
import { Badge } from "../../components/states.tsx";
import { toast } from "../../components/toast.tsx";
import { useSession, useWorkspace } from "../../shell/context.ts";
import { type DatasetProps, workspaceName } from "./dataset.ts";

const UPDATE = /* GraphQL */ `mutation UpdateDataset($input: UpdateDatasetInput!) { updateDataset(input: $input) { success message } }`;
const DELETE = /* GraphQL */ `mutation DeleteDataset($input: DeleteDatasetInput!) { deleteDataset(input: $input) { success message } }`;
const LINK = /* GraphQL */ `mutation LinkDataset($input: LinkDatasetInput!) { linkDataset(input: $input) { success message } }`;
const UNLINK = /* GraphQL */ `mutation UnlinkDataset($input: DeleteDatasetLinkInput!) { deleteDatasetLink(input: $input) { success message } }`;

function useLeave() {
  const { slug } = useWorkspace();
  const { route } = useLocation();
  return () => route(pathTo("/workspaces/:workspace/datasets", { workspace: slug }));
}

export function SharingTab({ dataset, reload }: DatasetProps) {
  const { workspaces, workspace: current } = useSession();
  const leave = useLeave();
  const links = dataset.links.items;
  const others = workspaces.filter(
    ({ slug, canEdit }) => canEdit && !links.some((link) => link.workspace.slug === slug),
  );
  const share = (field: (name: string) => string) =>
    mutate(LINK, { datasetId: dataset.id, workspaceSlug: field("workspace") }).then(reload);
  const unlink = (id: string, slug: string) =>
    confirmAction({
      title: `Stop sharing with ${workspaceName(workspaces, slug)}?`,
      body: <p>Its people, webapps and pipelines can no longer read this dataset. The dataset itself stays.</p>,
      action: "Stop sharing",
      isDanger: true,
      run: () => mutate(UNLINK, { id }).then(slug === current?.slug ? leave : reload),
    });

  return (
    <div class="halves">
      <Section title="Who can read it" lead="Every member of these workspaces, in all its versions.">
        <ul class="rows">
          {links.map(({ id, workspace: { slug }, permissions }) => {
            const name = workspaceName(workspaces, slug);
            return (
              <li key={id} class="spread">
                <Subject mark={<Avatar name={name} />} name={name} detail={slug} />
                {slug === dataset.workspace?.slug && <Badge>Owner</Badge>}
                {permissions.delete && (
                  <Button isSmall label={`Stop sharing with ${name}`} onClick={() => unlink(id, slug)}>
                    Stop sharing
                  </Button>
                )}
              </li>
            );
          })}
        </ul>
      </Section>
      {dataset.canEdit && (
        <Section title="Share with another workspace" lead="It can read the dataset, but not change it.">
          {others.length === 0 ? (
            <p class="muted">You are an editor in no other workspace. Ask its admin for that role first.</p>
          ) : (
            <Form action="Share" onSubmit={share}>
              <Select
                label="Workspace"
                name="workspace"
                options={others.map(({ slug, name }) => ({ value: slug, label: name }))}
              />
            </Form>
          )}
        </Section>
      )}
    </div>
  );
}

export function SettingsTab({ dataset: { id, slug, name, description }, reload }: DatasetProps) {
  const leave = useLeave();
  async function save(field: (name: string) => string) {
    await mutate(UPDATE, { datasetId: id, name: field("title"), description: field("description") || null });
    reload();
    toast("Saved.");
  }
  const remove = () =>
    confirmAction({
      title: `Delete ${name}?`,
      body: <p>All its versions and files go, for every workspace that reads it. This cannot be undone.</p>,
      action: "Delete dataset",
      isDanger: true,
      typed: slug,
      run: () => mutate(DELETE, { id }).then(leave),
    });

  return (
    <div class="stack narrow">
      <Section title="General">
        <Form action="Save" onSubmit={save}>
          <Field label="Name" name="title" initial={name} hint={`Code knows it as ${slug}, which does not change.`} />
          <TextArea label="Description" name="description" initial={description} optional />
        </Form>
      </Section>
      <Section
        isDanger
        title="Delete this dataset"
        lead="With all its versions and files."
        actions={
          <Button kind="danger" onClick={remove}>
            Delete…
          </Button>
        }
      />
    </div>
  );
}
