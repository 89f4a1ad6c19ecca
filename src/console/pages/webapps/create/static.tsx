import { useEffect, useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { SCOPE_DESCRIPTIONS, SCOPES } from "../../../../contracts/scopes.ts";
import { useAction } from "../../../api/hooks.ts";
import { Button } from "../../../components/button.tsx";
import { DropZone } from "../../../components/drop-zone.tsx";
import type { PickedFile } from "../../../components/dropped-files.ts";
import { Checkbox, Field } from "../../../components/fields.tsx";
import { Form } from "../../../components/form.tsx";
import { Notice, Progress } from "../../../components/states.tsx";
import { useWorkspace } from "../../../shell/context.ts";
import { carried, entersSiteFolder, take } from "../carried.ts";
import { type DroppedSite, readDrop, suggestName } from "../read-drop.ts";
import { SiteSummary } from "../remarks.tsx";
import { SINGLE_PAGE } from "../settings/wording.ts";
import { useUpload } from "../upload.tsx";
import { pageOf } from "../webapp.ts";
import { createMissingTables, TablesNote } from "./template-tables.tsx";
import { siteOf, type Template, Templates } from "./templates.tsx";

interface Start {
  site: DroppedSite;
  template?: Template;
}

function Details({ site, template, onCancel }: Start & { onCancel(): void }) {
  const { route } = useLocation();
  const { slug } = useWorkspace();
  const { deploy, progress } = useUpload(slug);
  const tables = template?.tables;

  async function submit(field: (name: string) => string, values: FormData) {
    if (tables) await createMissingTables(slug, tables);
    const { webapp, remarks } = await deploy(site, {
      name: field("name"),
      createOnly: true,
      singlePage: values.has("singlePage"),
      allowedOperations: SCOPES.filter((scope) => values.has(scope)),
      tables: tables && Object.keys(tables),
      message: template ? `Start from the template ${template.name}` : `Upload ${site.source || "files"}`,
    });
    if (!template) carried.published = remarks;
    if (webapp) route(pageOf(webapp, template && "edit"));
  }

  return (
    <div class="card narrow">
      <SiteSummary site={site}>
        <Button isSmall onClick={onCancel}>
          {progress ? "Stop" : "Start over"}
        </Button>
      </SiteSummary>
      <Form action="Create and publish" onSubmit={submit}>
        <Field
          label="Name"
          name="name"
          initial={suggestName(site.source)}
          hint="Its address is made from this. You can change both later."
          focus
        />
        {tables && <TablesNote tables={tables} />}
        <Checkbox {...SINGLE_PAGE} name="singlePage" initial={template?.singlePage} />
        <details class="more" open={!!template?.scopes.length}>
          <summary>API access</summary>
          <div class="stack">
            <small>Not sure? Leave it. The console lists each request that is refused, with the scope it needs.</small>
            {SCOPES.map((scope) => (
              <Checkbox
                key={scope}
                name={scope}
                label={SCOPE_DESCRIPTIONS[scope]}
                initial={template?.scopes.includes(scope)}
              />
            ))}
          </div>
        </details>
        {progress}
      </Form>
    </div>
  );
}

export function CreateStatic() {
  const [start, setStart] = useState<Start>();
  const { isBusy, problem, run } = useAction();
  const read = (files: PickedFile[]) => run(async () => setStart({ site: await readDrop(files) }));
  useEffect(() => {
    const files = take("files");
    if (files) read(files);
  }, []);

  if (start) return <Details {...start} onCancel={() => setStart(undefined)} />;
  return (
    <>
      {problem && <Notice tone="problem">{problem}</Notice>}
      {isBusy && <Progress label="Reading your files" />}
      <DropZone
        title="Drop a folder, a zip or files here"
        hint="A built site with an index.html, or a single HTML page."
        enters={entersSiteFolder}
        onFiles={read}
      />
      <Templates onChoose={(template) => setStart({ site: siteOf(template), template })} />
    </>
  );
}
