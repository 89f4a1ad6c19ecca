import { useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { useLoad } from "../../api/hooks.ts";
import { mutate } from "../../api/mutate.ts";
import { Copyable } from "../../components/copy.tsx";
import { FormDialog } from "../../components/dialog.tsx";
import type { PickedFile } from "../../components/dropped-files.ts";
import { Field, TextArea } from "../../components/fields.tsx";
import { PickedFiles } from "../../components/picked-files.tsx";
import { Notice } from "../../components/states.tsx";
import { toast } from "../../components/toast.tsx";
import { useWorkspace } from "../../shell/context.ts";
import { type Pipeline, pipelineHref } from "./pipeline.ts";
import { declarationIn, declarationOf, isKept, readDeclaration, sourceOf } from "./source.ts";

const CREATE = /* GraphQL */ `mutation CreatePipeline($input: CreatePipelineInput!) {
  createPipeline(input: $input) { success message pipeline { code } }
}`;
const UPLOAD = /* GraphQL */ `mutation UploadPipeline($input: UploadPipelineInput!) {
  uploadPipeline(input: $input) { success message pipelineVersion { versionName } }
}`;
const EXAMPLE = '{ "parameters": [{ "code": "year", "type": "int", "required": true }] }';

export const PushCommand = () => (
  <Copyable text={`npx veranda pipelines push ./my-pipeline --workspace ${useWorkspace().slug}`} what="the command" />
);

/** Creates a pipeline, or with `pipeline` its next version. */
export function PushDialog({ pipeline, reload, onClose }: { pipeline?: Pipeline; reload?(): void; onClose(): void }) {
  const { slug: workspaceSlug } = useWorkspace();
  const { route } = useLocation();
  const [files, setFiles] = useState<PickedFile[]>([]);
  const [hasLeftOut, setLeftOut] = useState(false);
  const { data: declaration, problem } = useLoad(
    () => declarationIn(files),
    files.map(({ path, file }) => [path, file.lastModified, file.size]).join(),
  );

  function pick(picked: PickedFile[]) {
    const kept = picked.filter(({ path }) => isKept(path));
    setLeftOut(hasLeftOut || kept.length < picked.length);
    setFiles(kept);
  }

  async function push(field: (name: string) => string) {
    const version = { ...(await sourceOf(files)), ...readDeclaration(field("declaration")) };
    const description = field("description") || null;
    if (pipeline) {
      const { pipelineVersion } = await mutate(UPLOAD, {
        workspaceSlug,
        pipelineCode: pipeline.code,
        description,
        ...version,
      });
      toast(`${pipelineVersion?.versionName} is now the current version.`);
      return reload?.();
    }
    const created = await mutate(CREATE, { workspaceSlug, name: field("title"), description, version });
    if (created.pipeline) route(pipelineHref(workspaceSlug, created.pipeline.code));
  }

  return (
    <FormDialog
      title={pipeline ? "New version" : "New pipeline"}
      action={pipeline ? "Upload version" : "Create pipeline"}
      onSubmit={push}
      onClose={onClose}
    >
      {!pipeline && <Field label="Name" name="title" />}
      <Field label={pipeline ? "What changed" : "Description"} name="description" optional />
      <PickedFiles
        title="Drop its files, its folder or a zip"
        hint="With a pipeline.py or a pipeline.mjs."
        enters={isKept}
        files={files}
        onChange={pick}
      />
      {problem && <Notice tone="problem">{problem}</Notice>}
      {hasLeftOut && <small role="status">Dot files, node_modules and __pycache__ are left out.</small>}
      <TextArea
        key={declaration}
        label="Declaration"
        name="declaration"
        hint={declaration ? "From its pipeline.json." : "Its parameters, config and timeout, as in a pipeline.json."}
        initial={declaration ?? declarationOf(pipeline?.currentVersion)}
        placeholder={EXAMPLE}
        rows={5}
        isCode
        optional
      />
    </FormDialog>
  );
}
