import { Pencil } from "lucide-preact";
import { useLiveLoad } from "../../../api/live.ts";
import { LinkButton } from "../../../components/button.tsx";
import { CodeBox } from "../../../components/code-box.tsx";
import { DialogButton } from "../../../components/dialog-button.tsx";
import { showJson } from "../../../components/json.ts";
import { Page, Section } from "../../../components/layout.tsx";
import { Live } from "../../../components/live.tsx";
import { Missing } from "../../../components/missing.tsx";
import { Notice } from "../../../components/states.tsx";
import { TabViews } from "../../../components/tab-views.tsx";
import { AppActions } from "./actions.tsx";
import { type AppProps, appHref, loadApp, useAppEvents } from "./app.ts";
import { AudienceSection } from "./audience.tsx";
import { CertificateSection } from "./certificates.tsx";
import { HistoryTab, OverviewTab } from "./deployments.tsx";
import { PendingUpdate, PermissionSection } from "./permissions.tsx";
import { RegisterDialog } from "./register.tsx";
import { SettingsTab } from "./settings.tsx";
import { AppBadge } from "./state.tsx";

const BACK = { label: "Apps", href: "/admin/apps" };

function ManifestTab({ app, reload }: AppProps) {
  const update = (
    <DialogButton isSmall icon={Pencil} dialog={(close) => <RegisterDialog {...{ app, reload }} onClose={close} />}>
      Update
    </DialogButton>
  );
  return (
    <Section title="Manifest" lead="With its defaults filled in." actions={update}>
      <CodeBox label="The app's manifest" text={showJson(app.manifest)} />
    </Section>
  );
}

function AccessTab(props: AppProps) {
  return (
    <>
      <AudienceSection app={props.app} />
      <PermissionSection {...props} />
      <CertificateSection name={props.app.name} />
    </>
  );
}

function Views({ tab, ...props }: AppProps & { tab?: string }) {
  const { app } = props;
  const { missing, definitions } = app.settings;
  const names = definitions.filter(({ key }) => missing.includes(key)).map(({ key, label }) => label ?? key);
  return (
    <>
      {missing.length > 0 && tab !== "settings" && (
        <Notice tone="warning">
          <span>It needs a value for {names.join(", ")}.</span>
          <LinkButton href={`${appHref(app.name)}/settings`}>Open its settings</LinkButton>
        </Notice>
      )}
      <PendingUpdate {...props} />
      <TabViews
        label="App"
        base={appHref(app.name)}
        current={tab}
        views={[
          { label: "Overview", view: <OverviewTab app={app} /> },
          { label: "Settings", view: <SettingsTab key={showJson(definitions)} {...props} /> },
          { label: "Access", view: <AccessTab {...props} /> },
          { label: "History", view: <HistoryTab app={app} /> },
          { label: "Manifest", view: <ManifestTab {...props} /> },
        ]}
      />
    </>
  );
}

export function AppPage({ app: name, tab }: { app: string; tab?: string }) {
  const load = useLiveLoad(() => loadApp(name));
  const { data: shown, reload } = load;
  const feed = useAppEvents(reload);
  return (
    <Page
      title={name}
      lead={shown?.description}
      crumbs={[BACK]}
      badges={<span role="status">{shown && <AppBadge app={shown} />}</span>}
      actions={shown && <AppActions app={shown} reload={reload} />}
    >
      <Live load={load} feed={feed}>
        {(app) => (app ? <Views {...{ app, reload, tab }} /> : <Missing what="app" back={BACK} />)}
      </Live>
    </Page>
  );
}
