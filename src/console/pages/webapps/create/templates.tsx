import type { Scope } from "../../../../contracts/scopes.ts";
import { fileFromBlob } from "../../../../transfer/index.ts";
import { useLoad } from "../../../api/hooks.ts";
import { Avatar } from "../../../components/avatar.tsx";
import { Loaded } from "../../../components/states.tsx";
import type { DroppedSite } from "../read-drop.ts";

export interface Template {
  id: string;
  name: string;
  description: string;
  scopes: Scope[];
  singlePage?: boolean;
  /** As in veranda.json. */
  tables?: Record<string, unknown>;
  files: { path: string; content: string }[];
}

async function loadTemplates(): Promise<Template[]> {
  const response = await fetch("/console/templates.json").catch(() => undefined);
  if (!response?.ok) throw new Error("The templates did not load. Check your connection, and try again.");
  return response.json();
}

export function siteOf({ name, files }: Template): DroppedSite {
  return {
    source: name,
    skipped: [],
    files: files.map(({ path, content }) => fileFromBlob(path, new Blob([content]))),
  };
}

export function Templates({ onChoose }: { onChoose(template: Template): void }) {
  return (
    <section class="group">
      <h2 class="muted">Or start from a template</h2>
      <Loaded load={useLoad(loadTemplates)}>
        {(templates) => (
          <div class="cards">
            {templates.map((template) => (
              <button key={template.id} type="button" class="card template" onClick={() => onChoose(template)}>
                <Avatar name={template.name} />
                <span>
                  <b>{template.name}</b>
                  <span class="muted">{template.description}</span>
                </span>
              </button>
            ))}
          </div>
        )}
      </Loaded>
    </section>
  );
}
