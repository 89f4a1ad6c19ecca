import type { ComponentProps } from "preact";
import { useId, useLayoutEffect, useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { useLoad } from "../../api/hooks.ts";
import { assertSuccess, type Result, request } from "../../api/request.ts";
import { Dialog, focusFirstField } from "../../components/dialog.tsx";
import { useFieldProblems } from "../../components/field-problems.ts";
import { Checkbox, TextArea } from "../../components/fields.tsx";
import { Form } from "../../components/form.tsx";
import { parseObject, showJson } from "../../components/json.ts";
import { Loaded } from "../../components/states.tsx";
import { ValueField } from "../../components/value-field.tsx";
import { useWorkspace } from "../../shell/context.ts";
import { listFolder } from "../files/operations.ts";
import { configOf, specOf, valueIn } from "./parameters.ts";
import { runHref } from "./pipeline.ts";

const FORM = /* GraphQL */ `query RunForm($slug: String!, $versionId: UUID!) {
  pipelineVersion(id: $versionId) {
    id versionName config pipeline { id code }
    parameters { code name type help required multiple choices default }
  }
  workspace(slug: $slug) { datasets(perPage: 1000) { items { dataset { id slug name } } } }
}`;
const RUN = /* GraphQL */ `mutation RunPipeline($input: RunPipelineInput!) {
  runPipeline(input: $input) { success message parameterErrors { parameter message } run { id } }
}`;

interface RunDialogProps {
  title: string;
  versionId: string;
  /** An earlier run's values. */
  config?: unknown;
  onClose(): void;
}

/** Suggests what lies in the folder that has been typed so far. */
function FileField(field: ComponentProps<typeof ValueField>) {
  const { slug } = useWorkspace();
  const id = useId();
  const [folder, setFolder] = useState("");
  const { data } = useLoad(() => listFolder(slug, folder, { perPage: 500 }), folder);
  return (
    <ValueField {...field} suggestions={id} onInput={(text) => setFolder(text.slice(0, text.lastIndexOf("/") + 1))}>
      <datalist id={id}>
        {data?.items.map(({ key }) => (
          <option key={key} value={key} />
        ))}
      </datalist>
    </ValueField>
  );
}

function RunForm({ answer, config, onClose }: RunDialogProps & { answer: Result<typeof FORM> }) {
  const { slug } = useWorkspace();
  const { route } = useLocation();
  const problems = useFieldProblems();
  // The form arrives after its dialog has opened.
  useLayoutEffect(() => focusFirstField(document.querySelector("dialog[open]")), []);
  if (!answer.pipelineVersion) return <p>This pipeline was deleted.</p>;
  const { id: versionId, pipeline, parameters, config: defaults } = answer.pipelineVersion;
  const links = answer.workspace?.datasets.items ?? [];
  const datasets = links.map(({ dataset: { id, slug, name } }) => ({ value: id, slug, label: name }));

  async function start(field: (name: string) => string, values: FormData) {
    const config =
      parameters.length > 0
        ? configOf(parameters, (code) => values.getAll(`value:${code}`).map(String))
        : parseObject(field("config"), "The config");
    const input = { id: pipeline.id, versionId, config, enableDebugLogs: values.has("debug") };
    const { runPipeline: result } = await request(RUN, { input });
    problems.report(
      (result.parameterErrors ?? []).map(({ parameter, message }) => [parameter, message]),
      parameters.map(({ code }) => code),
    );
    assertSuccess(result);
    onClose();
    if (result.run) route(runHref(slug, pipeline.code, result.run.id));
  }

  return (
    <Form action="Start run" onSubmit={start} onCancel={onClose}>
      {parameters.map((parameter) => {
        const { code, type } = parameter;
        const spec = specOf(parameter, valueIn(config, code), valueIn(defaults, code), datasets);
        const Control = type === "file" && !spec.options ? FileField : ValueField;
        return <Control key={code} {...spec} name={`value:${code}`} problem={problems.of(code)} />;
      })}
      {parameters.length === 0 && (
        <TextArea
          label="Config"
          name="config"
          hint="This version declares no parameters. It gets any JSON object that you give here."
          initial={showJson(config ?? defaults ?? {})}
          isCode
          optional
        />
      )}
      <Checkbox label="Ask for debug messages" name="debug" />
    </Form>
  );
}

export function RunDialog(props: RunDialogProps) {
  const { title, versionId, onClose } = props;
  const { slug } = useWorkspace();
  const load = useLoad(() => request(FORM, { slug, versionId }), versionId);
  const version = load.data?.pipelineVersion;
  return (
    <Dialog title={title} lead={version && `Version ${version.versionName}`} onClose={onClose}>
      <Loaded load={load}>{(answer) => <RunForm {...props} answer={answer} />}</Loaded>
    </Dialog>
  );
}
