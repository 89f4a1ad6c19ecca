import { Download, RotateCw, Undo2 } from "lucide-preact";
import { request } from "../../../api/request.ts";
import { ActionButton } from "../../../components/action-button.tsx";
import { Button } from "../../../components/button.tsx";
import { confirmAction } from "../../../components/confirm.tsx";
import { FormDialog } from "../../../components/dialog.tsx";
import { DialogButton } from "../../../components/dialog-button.tsx";
import { Checkbox } from "../../../components/fields.tsx";
import { type AppProps, assertAccepted } from "./app.ts";

const INSTALL = /* GraphQL */ `mutation InstallApp($name: String!) { result: installApp(name: $name) { error { message } } }`;
const REDEPLOY = /* GraphQL */ `mutation RedeployApp($name: String!) { result: redeployApp(name: $name) { error { message } } }`;
const ROLL_BACK = /* GraphQL */ `mutation RollBackApp($name: String!) { result: rollbackApp(name: $name) { error { message } } }`;
const UNINSTALL = /* GraphQL */ `mutation UninstallApp($name: String!, $deleteVolumes: Boolean!) {
  result: uninstallApp(name: $name, deleteVolumes: $deleteVolumes) { error { message } }
}`;

export function AppActions({ app: { name, state, manifest, deployment }, reload }: AppProps) {
  const run = (operation: typeof INSTALL | typeof REDEPLOY | typeof ROLL_BACK) =>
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
        <ActionButton kind="primary" icon={Download} run={() => run(INSTALL)}>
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
      <p>Its container is removed. Its settings are kept.</p>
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
      <ActionButton icon={RotateCw} done="Pulling its image afresh." run={() => run(REDEPLOY)}>
        Redeploy
      </ActionButton>
    </>
  );
}
