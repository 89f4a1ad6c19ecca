import { useState } from "preact/hooks";
import { request } from "../../../api/request.ts";
import { Button } from "../../../components/button.tsx";
import { confirmAction } from "../../../components/confirm.tsx";
import { useFieldProblems } from "../../../components/field-problems.ts";
import { Checkbox } from "../../../components/fields.tsx";
import { Form } from "../../../components/form.tsx";
import { Section } from "../../../components/layout.tsx";
import { toast } from "../../../components/toast.tsx";
import { ValueField } from "../../../components/value-field.tsx";
import { valueIn } from "../../pipelines/parameters.ts";
import { type AppProps, assertAccepted } from "./app.ts";
import { changeOf, specOf } from "./setting-values.ts";

const UPDATE = /* GraphQL */ `mutation UpdateAppSettings($id: ID!, $settings: JSON!) {
  result: updateSettings(appID: $id, settings: $settings) { error { message fields { field message } } settings { values } }
}`;
const RESET = /* GraphQL */ `mutation ResetAppSettings($id: ID!) {
  result: deleteSettings(appID: $id) { error { message } settings { values } }
}`;

export function SettingsTab({ app: { id, settings }, reload }: AppProps) {
  // The page reloads by itself, and must not change the form under the user's hands.
  const [{ values, saves }, setShown] = useState({ values: settings.values, saves: 0 });
  const { definitions } = settings;
  const keys = definitions.map(({ key }) => key);
  const problems = useFieldProblems();

  function finish(answer: { result: { error: { message: string } | null; settings: { values: unknown } | null } }) {
    assertAccepted(answer);
    problems.report([], keys);
    setShown({ values: answer.result.settings?.values, saves: saves + 1 });
    toast("The settings are saved.");
    reload();
  }

  async function save(_: unknown, form: FormData) {
    const changes = definitions.map((definition) => {
      const { key } = definition;
      const change = changeOf(definition, valueIn(values, key), form.getAll(`value:${key}`).map(String));
      return [key, change === undefined && form.has(`clear:${key}`) ? null : change];
    });
    // JSON leaves out those that are undefined.
    const answer = await request(UPDATE, { id, settings: Object.fromEntries(changes) });
    problems.report(
      (answer.result.error?.fields ?? []).map(({ field, message }) => [field, message]),
      keys,
    );
    finish(answer);
  }

  const reset = () =>
    confirmAction({
      title: "Reset every setting?",
      body: <p>All values are cleared, secrets too, and the manifest's defaults apply.</p>,
      action: "Reset settings",
      isDanger: true,
      run: () => request(RESET, { id }).then(finish),
    });

  return (
    <div class="narrow">
      <Section
        title="Settings"
        lead="An emptied field goes back to its default."
        actions={
          <Button isSmall onClick={reset}>
            Reset all
          </Button>
        }
      >
        <Form action="Save settings" onSubmit={save}>
          {definitions.map((definition) => {
            const { key, label, sensitive, required } = definition;
            const value = valueIn(values, key);
            return (
              <ValueField
                key={`${saves} ${key}`}
                {...specOf(definition, value)}
                name={`value:${key}`}
                problem={problems.of(key)}
              >
                {sensitive && !required && value != null && (
                  <Checkbox label={`Clear ${label ?? key}`} name={`clear:${key}`} />
                )}
              </ValueField>
            );
          })}
        </Form>
      </Section>
    </div>
  );
}
