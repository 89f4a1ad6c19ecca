import { ChartColumn, FileCode2, PanelsTopLeft } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useLocation } from "preact-iso/router";
import { assertSuccess, request } from "../../../api/request.ts";
import { Field } from "../../../components/fields.tsx";
import { Form } from "../../../components/form.tsx";
import { Page, Section } from "../../../components/layout.tsx";
import { Empty } from "../../../components/states.tsx";
import { Tabs } from "../../../components/tabs.tsx";
import { useWorkspace } from "../../../shell/context.ts";
import { IframeFields, SupersetFields, sourceFrom } from "../embed-fields.tsx";
import { SupersetInstances, useInstances } from "../superset-instances.tsx";
import { pageOf } from "../webapp.ts";
import { CreateStatic } from "./static.tsx";

const CREATE = /* GraphQL */ `mutation CreateEmbed($input: CreateWebappInput!) {
  createWebapp(input: $input) { success message webapp { slug workspace { slug } } }
}`;

function EmbedForm({ children }: { children: ComponentChildren }) {
  const { slug: workspaceSlug } = useWorkspace();
  const { route } = useLocation();

  async function submit(field: (name: string) => string) {
    const input = { workspaceSlug, name: field("name"), source: sourceFrom(field) };
    const { createWebapp: result } = await request(CREATE, { input });
    assertSuccess(result);
    if (result.webapp) route(pageOf(result.webapp));
  }

  return (
    <Form action="Create" onSubmit={submit}>
      <Field label="Name" name="name" />
      {children}
    </Form>
  );
}

function CreateIframe() {
  return (
    <div class="narrow">
      <Section title="Embed a page" lead="Shows a page from elsewhere at an address of this workspace.">
        <EmbedForm>
          <IframeFields />
        </EmbedForm>
      </Section>
    </div>
  );
}

function CreateSuperset() {
  const instances = useInstances();
  return (
    <div class="narrow">
      {!!instances.data?.length && (
        <Section title="Embed a dashboard" lead="Viewers need no Superset account of their own.">
          <EmbedForm>
            <SupersetFields instances={instances.data} />
          </EmbedForm>
        </Section>
      )}
      <SupersetInstances load={instances} />
    </div>
  );
}

const KINDS = [
  { type: "static", label: "Static", icon: FileCode2, Content: CreateStatic },
  { type: "iframe", label: "Iframe", icon: PanelsTopLeft, Content: CreateIframe },
  { type: "superset", label: "Superset", icon: ChartColumn, Content: CreateSuperset },
] as const;

export function CreateWebappPage() {
  const { slug, name, canEdit } = useWorkspace();
  const { path, query } = useLocation();
  const chosen = KINDS.find(({ type }) => type === query.type) ?? KINDS[0];
  const tabs = KINDS.map((kind) => ({ ...kind, href: `${path}?type=${kind.type}`, isCurrent: kind === chosen }));
  return (
    <Page
      title="Create a webapp"
      lead={`It starts private: only the members of ${name} can open it.`}
      crumbs={[{ label: "Web Apps", href: `/workspaces/${slug}/webapps` }]}
    >
      {canEdit ? (
        <>
          <Tabs label="Kind of webapp" tabs={tabs} />
          <chosen.Content />
        </>
      ) : (
        <Empty title="Editors create webapps">
          <p class="muted">You are a viewer here. Ask one of the workspace's admins to make you an editor.</p>
        </Empty>
      )}
    </Page>
  );
}
