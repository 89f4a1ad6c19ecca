import { useLocation } from "preact-iso/router";
import { mutate } from "../../api/mutate.ts";
import { Button } from "../../components/button.tsx";
import { confirmAction } from "../../components/confirm.tsx";
import { Field, TextArea } from "../../components/fields.tsx";
import { Form } from "../../components/form.tsx";
import { Section } from "../../components/layout.tsx";
import { toast } from "../../components/toast.tsx";
import { useWorkspace } from "../../shell/context.ts";
import { type PipelineProps, pipelinesCrumb } from "./pipeline.ts";
import { UPDATE_PIPELINE } from "./schedule.tsx";

const DELETE = /* GraphQL */ `mutation DeletePipeline($input: DeletePipelineInput!) { deletePipeline(input: $input) { success message } }`;

export function SettingsTab({ pipeline: { id, code, name, description, permissions }, reload }: PipelineProps) {
  const { slug } = useWorkspace();
  const { route } = useLocation();
  async function save(field: (name: string) => string) {
    await mutate(UPDATE_PIPELINE, { id, name: field("title"), description: field("description") || null });
    reload();
    toast("Saved.");
  }
  const remove = () =>
    confirmAction({
      title: `Delete ${name ?? code}?`,
      body: <p>Its versions and runs go too, and any run under way is ended. The files that it wrote stay.</p>,
      action: "Delete pipeline",
      isDanger: true,
      typed: code,
      run: () => mutate(DELETE, { id }).then(() => route(pipelinesCrumb(slug).href)),
    });

  return (
    <div class="stack narrow">
      <Section title="General">
        <Form action="Save" onSubmit={save}>
          <Field label="Name" name="title" initial={name} hint={`Its code is ${code}, which does not change.`} />
          <TextArea label="Description" name="description" initial={description} optional />
        </Form>
      </Section>
      {permissions.delete && (
        <Section
          isDanger
          title="Delete this pipeline"
          lead="With all its versions and runs."
          actions={
            <Button kind="danger" onClick={remove}>
              Delete…
            </Button>
          }
        />
      )}
    </div>
  );
}
