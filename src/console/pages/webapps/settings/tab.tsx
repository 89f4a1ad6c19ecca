import { useLocation } from "preact-iso/router";
import { assertSuccess, request } from "../../../api/request.ts";
import { ActionButton } from "../../../components/action-button.tsx";
import { Button } from "../../../components/button.tsx";
import { confirmAction } from "../../../components/confirm.tsx";
import { Field, Switch, TextArea } from "../../../components/fields.tsx";
import { Form } from "../../../components/form.tsx";
import { Section } from "../../../components/layout.tsx";
import { Loaded } from "../../../components/states.tsx";
import { toast, toastFailure } from "../../../components/toast.tsx";
import { IframeFields, SupersetFields, sourceFrom } from "../embed-fields.tsx";
import { useInstances } from "../superset-instances.tsx";
import { type TabProps, updateWebapp, type Webapp, type WebappChanges } from "../webapp.ts";
import { Domains } from "./domains.tsx";
import { IconPicker } from "./icon.tsx";
import { SINGLE_PAGE } from "./wording.ts";

const DELETE = /* GraphQL */ `mutation DeleteWebapp($id: UUID!) { deleteWebapp(input: { id: $id }) { success message } }`;

interface PartProps {
  webapp: Webapp;
  save(changes: WebappChanges): Promise<void>;
}

const EXPOSED = {
  STATIC:
    "Anyone on the internet can then read every file of this webapp, without signing in. It loses its access to the workspace's data.",
  IFRAME: "Anyone on the internet can then open this webapp, and learn the address that it shows, without signing in.",
  SUPERSET: "Anyone on the internet can then see this dashboard and the data in it, without signing in.",
};

function Visibility({ webapp, save }: PartProps) {
  function makePublic() {
    confirmAction({
      title: `Make ${webapp.name} public?`,
      body: EXPOSED[webapp.type],
      action: "Make public",
      isDanger: true,
      run: () => save({ isPublic: true }),
    });
  }
  return webapp.isPublic ? (
    <Section
      title="Visibility"
      lead="Public: anyone can open it, without signing in."
      actions={<ActionButton run={() => save({ isPublic: false })}>Make private</ActionButton>}
    />
  ) : (
    <Section
      title="Visibility"
      lead="Private: only the workspace's members can open it."
      actions={<Button onClick={makePublic}>Make public…</Button>}
    />
  );
}

function Dashboard({ instance, dashboardId }: { instance: { id: string }; dashboardId: string }) {
  return (
    <Loaded load={useInstances()}>
      {(instances) => <SupersetFields {...{ instances, dashboardId }} instanceId={instance.id} />}
    </Loaded>
  );
}

function Source({ webapp: { source, singlePage }, save }: PartProps) {
  if (source.__typename === "GitSource") {
    return (
      <Section title="Routing" lead="For more, add _redirects, _headers or 404.html to the site.">
        <Switch
          {...SINGLE_PAGE}
          checked={singlePage}
          onChange={(wanted) => save({ singlePage: wanted }).catch(toastFailure)}
        />
      </Section>
    );
  }
  return (
    <Section title="What it shows">
      <Form action="Save the source" onSubmit={(field) => save({ source: sourceFrom(field) })}>
        {source.__typename === "IframeSource" ? <IframeFields url={source.url} /> : <Dashboard {...source} />}
      </Form>
    </Section>
  );
}

function Deletion({ webapp: { id, name, slug, workspace } }: { webapp: Webapp }) {
  const { route } = useLocation();
  async function remove() {
    const isDeleted = await confirmAction({
      title: `Delete ${name}?`,
      body: "Its address stops working, and all its versions and drafts are deleted. This cannot be undone.",
      action: "Delete",
      isDanger: true,
      typed: slug,
      run: async () => assertSuccess((await request(DELETE, { id })).deleteWebapp),
    });
    if (!isDeleted) return;
    toast(`${name} is deleted.`);
    route(`/workspaces/${workspace.slug}/webapps`, true);
  }
  return (
    <Section
      title="Delete this webapp"
      lead="With all its versions and drafts."
      isDanger
      actions={
        <Button kind="danger" onClick={remove}>
          Delete…
        </Button>
      }
    />
  );
}

export function SettingsTab({ webapp, reload }: TabProps) {
  async function save(changes: WebappChanges) {
    await updateWebapp(webapp, changes);
    reload();
    toast("Saved.");
  }

  const suffix = new URL(webapp.previewUrl).host.replace(/^[^.]*/, "");
  return (
    <div class="narrow">
      <Section title="General">
        <IconPicker webapp={webapp} reload={reload} />
        <Form
          action="Save"
          onSubmit={(field) =>
            save({ name: field("name"), description: field("description"), subdomain: field("subdomain").trim() })
          }
        >
          <Field label="Name" name="name" initial={webapp.name} />
          <TextArea label="Description" name="description" initial={webapp.description} rows={2} optional />
          <Field
            label="Subdomain"
            name="subdomain"
            initial={webapp.subdomain}
            suffix={suffix}
            hint="If you change it, links to the old address stop working."
          />
        </Form>
      </Section>
      <Visibility webapp={webapp} save={save} />
      <Source webapp={webapp} save={save} />
      <Domains webapp={webapp} />
      {webapp.permissions.delete && <Deletion webapp={webapp} />}
    </div>
  );
}
