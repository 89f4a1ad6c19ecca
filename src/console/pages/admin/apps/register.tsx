import { FileUp } from "lucide-preact";
import { useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { request } from "../../../api/request.ts";
import { ActionButton } from "../../../components/action-button.tsx";
import { FormDialog } from "../../../components/dialog.tsx";
import { chooseFiles } from "../../../components/dropped-files.ts";
import { TextArea } from "../../../components/fields.tsx";
import { parseObject, showJson } from "../../../components/json.ts";
import { decodeText } from "../../../components/preview/decode.ts";
import { type App, appHref, assertAccepted } from "./app.ts";

const REGISTER = /* GraphQL */ `mutation RegisterApp($manifest: JSON!) {
  result: registerApp(manifest: $manifest) { error { message fields { field message } } app { name } }
}`;
const EXAMPLE = { name: "org.example.notes", version: "1.0.0", image: "registry.example.org/notes:1.0.0", port: 3000 };

/** With `app`, it starts from that app's manifest. */
export function RegisterDialog({ app, reload, onClose }: { app?: App; reload(): void; onClose(): void }) {
  const { route } = useLocation();
  // The API masks a sensitive default, and the mask must not become the new one.
  const hasMasks = app?.settings.definitions.some((each) => each.sensitive && each.default != null);
  const [text, setText] = useState(app && !hasMasks ? showJson(app.manifest) : "");
  const [faults, setFaults] = useState<{ field: string; message: string }[]>([]);

  async function readFile() {
    const [picked] = await chooseFiles("file", ".json");
    if (!picked) return;
    const decoded = decodeText(new Uint8Array(await picked.file.arrayBuffer()), false);
    if (!decoded) throw new Error(`${picked.path} is not text. Choose a JSON file.`);
    setText(decoded.text);
  }

  async function register(field: (name: string) => string) {
    setFaults([]);
    const { result } = await request(REGISTER, { manifest: parseObject(field("manifest"), "The manifest") });
    setFaults(result.error?.fields ?? []);
    if (result.error?.fields.length) throw new Error("Nothing was registered. Correct the manifest.");
    assertAccepted({ result });
    reload();
    if (result.app) route(appHref(result.app.name));
  }

  return (
    <FormDialog
      title={app ? "Update the manifest" : "Register an app"}
      lead="If an app of that name is installed, the new manifest is deployed, unless it asks for more permissions."
      kind="wide"
      action="Register"
      onSubmit={register}
      onClose={onClose}
    >
      <TextArea
        key={text}
        label="Manifest, as JSON"
        name="manifest"
        initial={text}
        placeholder={showJson(EXAMPLE)}
        rows={14}
        isCode
      />
      <div>
        <ActionButton isSmall icon={FileUp} run={readFile}>
          Read a file
        </ActionButton>
      </div>
      {faults.length > 0 && (
        <ul aria-label="What is wrong">
          {faults.map(({ field, message }) => (
            <li key={field} class="value-problem">
              {!message.includes(field) && <code>{field}</code>} {message}
            </li>
          ))}
        </ul>
      )}
    </FormDialog>
  );
}
