import { Download, RotateCw, Undo2 } from "lucide-preact";
import { request } from "../../../api/request.ts";
import { ActionButton } from "../../../components/action-button.tsx";
import { Button } from "../../../components/button.tsx";
import { confirmAction } from "../../../components/confirm.tsx";
import { FormDialog } from "../../../components/dialog.tsx";
import { DialogButton } from "../../../components/dialog-button.tsx";
import { Checkbox } from "../../../components/fields.tsx";
import { type AppProps, assertAccepted } from "./app.ts";
import { Asks, tupleOf } from "./permissions.tsx";

const INSTALL = /* GraphQL */ `mutation InstallApp($name: String!, $permissions: [AppPermissionInput!]!) {
  result: installApp(name: $name, permissions: $permissions) { error { message } }
}`;
const ASKS = /* GraphQL */ `query InstallPermissions($name: String!) {
  installPermissions(name: $name) { subject relation object description }
}`;
const REDEPLOY = /* GraphQL */ `mutation RedeployApp($name: String!) { result: redeployApp(name: $name) { error { message } } }`;
const ROLL_BACK = /* GraphQL */ `mutation RollBackApp($name: String!) { result: rollbackApp(name: $name) { error { message } } }`;
const UNINSTALL = /* GraphQL */ `mutation UninstallApp($name: String!, $deleteVolumes: Boolean!) {
  result: uninstallApp(name: $name, deleteVolumes: $deleteVolumes) { error { message } }
}`;

/** Grants only what it has shown, whatever the manifest has become meanwhile. */
async function install(name: string): Promise<void> {
  const { installPermissions: asks } = await request(ASKS, { name });
  const run = () => request(INSTALL, { name, permissions: asks.map(tupleOf) }).then(assertAccepted);
  if (asks.length === 0) return run();
  const body = [...Map.groupBy(asks, ({ subject }) => subject)].map(([subject, own]) => (
    <div key={subject}>
      <p>
        <b>{subject.replace("app:", "")}</b> asks to:
      </p>
      <Asks asks={own} />
    </div>
  ));
  // Not awaited, so that the button is not busy behind the dialog. The page follows the app's events.
  void confirmAction({ title: `Install ${name}?`, body, action: "Grant and install", run });
}

export function AppActions({ app: { name, state, manifest, deployment }, reload }: AppProps) {
  const run = (operation: typeof REDEPLOY | typeof ROLL_BACK) =>
    request(operation, { name }).then(assertAccepted).then(reload);
  const uninstall = (deleteVolumes: boolean) =>
    request(UNINSTALL, { name, deleteVolumes }).then(assertAccepted).then(reload);
  const hasVolumes = (manifest as { volumes: unknown[] }).volumes.length > 0;

  const deleteVolumes = () =>
    confirmAction({
      title: `Delete the volumes of ${name}?`,
      body: <p>Any data that it left on its node goes. This cannot be undone.</p>,
      action: "Delete volumes",
      isDanger: true,
      run: () => uninstall(true),
    });
  if (state !== "INSTALLED") {
    return (
      <>
        {state === "UNINSTALLED" && hasVolumes && <Button onClick={deleteVolumes}>Delete volumes</Button>}
        <ActionButton kind="primary" icon={Download} run={() => install(name).then(reload)}>
          Install
        </ActionButton>
      </>
    );
  }

  const rollBack = () =>
    confirmAction({
      title: `Roll back ${name}?`,
      body: <p>It goes back to the manifest and the exact image that last ran well. Its settings stay as they are.</p>,
      action: "Roll back",
      run: () => run(ROLL_BACK),
    });
  const uninstallDialog = (close: () => void) => (
    <FormDialog
      title={`Uninstall ${name}?`}
      action="Uninstall"
      isDanger
      onSubmit={(_, values) => uninstall(values.has("volumes"))}
      onClose={close}
    >
      <p>Its container and its permissions are removed. Its settings and its tables are kept.</p>
      {hasVolumes && (
        <Checkbox label="Also delete its volumes" name="volumes" hint="Their data cannot be brought back." />
      )}
    </FormDialog>
  );
  return (
    <>
      <DialogButton dialog={uninstallDialog}>Uninstall</DialogButton>
      {(deployment?.number ?? 0) > 1 && (
        <Button icon={Undo2} onClick={rollBack}>
          Roll back
        </Button>
      )}
      {deployment && (
        <ActionButton icon={RotateCw} done="Pulling its image afresh." run={() => run(REDEPLOY)}>
          Redeploy
        </ActionButton>
      )}
    </>
  );
}
