import { Plus } from "lucide-preact";
import { useState } from "preact/hooks";
import { type Load, useLoad } from "../../api/hooks.ts";
import { assertSuccess, type Result, request } from "../../api/request.ts";
import { Button } from "../../components/button.tsx";
import { confirmAction } from "../../components/confirm.tsx";
import { FormDialog } from "../../components/dialog.tsx";
import { Field } from "../../components/fields.tsx";
import { Section } from "../../components/layout.tsx";
import { Loaded } from "../../components/states.tsx";
import { useWorkspace } from "../../shell/context.ts";

const INSTANCES = /* GraphQL */ `query SupersetInstances($workspace: String!) {
  supersetInstances(workspaceSlug: $workspace) { id name url }
}`;
const CREATE = /* GraphQL */ `mutation CreateSupersetInstance($input: CreateSupersetInstanceInput!) {
  result: createSupersetInstance(input: $input) { success message }
}`;
const UPDATE = /* GraphQL */ `mutation UpdateSupersetInstance($input: UpdateSupersetInstanceInput!) {
  result: updateSupersetInstance(input: $input) { success message }
}`;
const DELETE = /* GraphQL */ `mutation DeleteSupersetInstance($id: UUID!) {
  result: deleteSupersetInstance(input: { id: $id }) { success message }
}`;

export type Instance = Result<typeof INSTANCES>["supersetInstances"][number];

export function useInstances(): Load<Instance[]> {
  const { slug: workspace } = useWorkspace();
  return useLoad(async () => (await request(INSTANCES, { workspace })).supersetInstances);
}

function InstanceDialog({ instance, onSaved, onClose }: { instance?: Instance; onSaved(): void; onClose(): void }) {
  const { slug: workspaceSlug } = useWorkspace();

  async function submit(field: (name: string) => string) {
    const [name, url, username, password] = [field("name"), field("url"), field("username"), field("password")];
    const changes = {
      name,
      url: url === instance?.url ? undefined : url,
      username: username || undefined,
      password: password || undefined,
    };
    const { result } = await (instance
      ? request(UPDATE, { input: { id: instance.id, ...changes } })
      : request(CREATE, { input: { workspaceSlug, name, url, username, password } }));
    assertSuccess(result);
    onSaved();
  }

  const hint = instance
    ? "Leave both empty to keep them. A new address needs them again."
    : "Tried now, and stored encrypted.";
  return (
    <FormDialog
      title={instance ? "Change the instance" : "Add a Superset instance"}
      action="Save"
      onSubmit={submit}
      onClose={onClose}
    >
      <Field label="Name" name="name" initial={instance?.name} />
      <Field label="Address" name="url" type="url" initial={instance?.url} placeholder="https://superset.example.org" />
      <Field label="Username" name="username" optional={!!instance} hint="An account that may grant guest tokens." />
      <Field
        label="Password"
        name="password"
        type="password"
        autoComplete="new-password"
        optional={!!instance}
        hint={hint}
      />
    </FormDialog>
  );
}

export function SupersetInstances({ load }: { load: Load<Instance[]> }) {
  const { canAdmin } = useWorkspace();
  const [editing, setEditing] = useState<{ instance?: Instance }>();

  function remove({ id, name }: Instance) {
    confirmAction({
      title: `Remove ${name}?`,
      body: "Its stored credentials are deleted. Nothing changes in Superset.",
      action: "Remove",
      isDanger: true,
      run: async () => assertSuccess((await request(DELETE, { id })).result),
    }).then(load.reload);
  }

  const add = canAdmin && (
    <Button icon={Plus} onClick={() => setEditing({})}>
      Add an instance
    </Button>
  );
  return (
    <Section title="Superset instances" lead="The servers whose dashboards this workspace can embed." actions={add}>
      <Loaded load={load}>
        {(instances) =>
          instances.length === 0 ? (
            <p>
              None yet.{" "}
              {canAdmin ? "Add one, and then choose a dashboard." : "Ask one of the workspace's admins to add one."}
            </p>
          ) : (
            <ul class="rows">
              {instances.map((instance) => (
                <li key={instance.id} class="spread">
                  <div>
                    <p>{instance.name}</p>
                    <small>{instance.url}</small>
                  </div>
                  {canAdmin && (
                    <div class="row">
                      <Button isSmall label={`Change ${instance.name}`} onClick={() => setEditing({ instance })}>
                        Change
                      </Button>
                      <Button isSmall label={`Remove ${instance.name}`} onClick={() => remove(instance)}>
                        Remove
                      </Button>
                    </div>
                  )}
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
      {editing && <InstanceDialog {...editing} onSaved={load.reload} onClose={() => setEditing(undefined)} />}
    </Section>
  );
}
