import { useLocation } from "preact-iso/router";
import { useLoad } from "../../api/hooks.ts";
import { mutate } from "../../api/mutate.ts";
import { request } from "../../api/request.ts";
import { Button } from "../../components/button.tsx";
import { confirmAction } from "../../components/confirm.tsx";
import { Field, TextArea } from "../../components/fields.tsx";
import { Form } from "../../components/form.tsx";
import { Page, Section } from "../../components/layout.tsx";
import { Loaded } from "../../components/states.tsx";
import { toast } from "../../components/toast.tsx";
import { useSession, useWorkspace } from "../../shell/context.ts";
import { StorageSection } from "../storage/section.tsx";
import { AdminsOnly } from "./admins-only.tsx";

const SETTINGS = /* GraphQL */ `query WorkspaceSettings($slug: String!) { workspace(slug: $slug) { name description dockerImage } }`;
const UPDATE = /* GraphQL */ `mutation UpdateWorkspace($input: UpdateWorkspaceInput!) { updateWorkspace(input: $input) { success message } }`;
const DELETE = /* GraphQL */ `mutation DeleteWorkspace($input: DeleteWorkspaceInput!) { deleteWorkspace(input: $input) { success message } }`;

function Settings() {
  const { slug, name } = useWorkspace();
  const session = useSession();
  const { route } = useLocation();
  const load = useLoad(() => request(SETTINGS, { slug }));

  async function save(field: (name: string) => string) {
    await mutate(UPDATE, {
      slug,
      name: field("title"),
      description: field("description") || null,
      dockerImage: field("image"),
    });
    session.reload();
    toast("Saved.");
  }
  const remove = () =>
    confirmAction({
      title: `Delete ${name}?`,
      body: <p>Its webapps, files, datasets, pipelines and tokens go with it. This cannot be undone.</p>,
      action: "Delete workspace",
      isDanger: true,
      typed: slug,
      run: () => mutate(DELETE, { slug }).then(() => route("/")),
    });

  return (
    <Page title="Workspace settings">
      <div class="stack narrow">
        <Section title="General">
          <Loaded load={load}>
            {({ workspace }) => (
              <Form action="Save" onSubmit={save}>
                <Field
                  label="Name"
                  name="title"
                  initial={workspace?.name}
                  hint={`Its slug is ${slug}, which does not change.`}
                />
                <TextArea label="Description" name="description" initial={workspace?.description} optional />
                <Field
                  label="Image for pipelines"
                  name="image"
                  initial={workspace?.dockerImage}
                  placeholder="registry.example.org/team/analysis:1.0"
                  hint="A Docker image that holds the packages they need. Leave it empty for plain Python or Node."
                  optional
                />
              </Form>
            )}
          </Loaded>
        </Section>
        <StorageSection />
        <Section
          isDanger
          title="Delete this workspace"
          lead="With everything in it. Its members keep their accounts."
          actions={
            <Button kind="danger" onClick={remove}>
              Delete…
            </Button>
          }
        />
      </div>
    </Page>
  );
}

export const SettingsPage = () => (useWorkspace().canAdmin ? <Settings /> : <AdminsOnly title="Workspace settings" />);
