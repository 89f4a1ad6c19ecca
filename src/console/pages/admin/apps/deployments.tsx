import { Boxes } from "lucide-preact";
import { useLoad } from "../../../api/hooks.ts";
import { useLiveLoad, usePolling } from "../../../api/live.ts";
import { request } from "../../../api/request.ts";
import { LogBox } from "../../../components/code-box.tsx";
import { Dialog } from "../../../components/dialog.tsx";
import { DialogButton } from "../../../components/dialog-button.tsx";
import { Facts, Section } from "../../../components/layout.tsx";
import { Listing, Subject, usePaging } from "../../../components/listing.tsx";
import { Live } from "../../../components/live.tsx";
import { Empty, Loaded, Notice } from "../../../components/states.tsx";
import { RelativeTime } from "../../../components/time.tsx";
import { type App, appHref } from "./app.ts";
import { DeploymentBadge } from "./state.tsx";

const HISTORY = /* GraphQL */ `query AppHistory($name: String!, $page: Int!) {
  app(name: $name) { deployments(page: $page, perPage: 20) {
    totalPages items { id number reason version state node message createdAt }
  } }
}`;
const LOGS = /* GraphQL */ `query AppLogs($name: String!, $page: Int!) {
  app(name: $name) { deployments(page: $page, perPage: 1) { items { logs } } }
}`;
const REASONS = { install: "Install", update: "Update", redeploy: "Redeploy", rollback: "Rollback", move: "Move" };
const LOG_EVERY_MS = 3000;

/** @param place 1 for the newest deployment. */
function Logs({ name, place }: { name: string; place: number }) {
  const load = useLiveLoad(
    async () => (await request(LOGS, { name, page: place })).app?.deployments.items[0]?.logs ?? null,
    `${place}`,
  );
  usePolling(load.reload, place === 1 ? LOG_EVERY_MS : undefined);
  return (
    <Live load={load} feed={{}}>
      {(text) =>
        text ? <LogBox label="The app's log" text={text} /> : <p class="muted">Its node has reported no output.</p>
      }
    </Live>
  );
}

function NotInstalled({ app }: { app: App }) {
  const first =
    app.settings.missing.length > 0
      ? "Fill in its required settings, then choose Install."
      : "Choose Install to start it.";
  return (
    <Empty icon={Boxes} title="Not installed">
      <p class="muted">
        {first} {app.dependencies.length > 0 && `That also installs ${app.dependencies.join(", ")}.`}
      </p>
    </Empty>
  );
}

function External({ app }: { app: App }) {
  return (
    <Section
      title="External"
      lead="It runs where its developer starts it, so Veranda has neither its state nor its log."
    >
      <Facts facts={{ Version: app.version }} />
      <p>
        Open it to workspaces under{" "}
        <a class="link" href={`${appHref(app.name)}/access`}>
          Access
        </a>
        .
      </p>
    </Section>
  );
}

export function OverviewTab({ app }: { app: App }) {
  const { name, deployment, dependencies } = app;
  if (app.state !== "INSTALLED") return <NotInstalled app={app} />;
  if (!deployment) return <External app={app} />;
  const { id, number, version, state, node, digest, message, restarts, startedAt } = deployment;
  const needs = dependencies.map((each) => (
    <p key={each}>
      <a class="link" href={appHref(each)}>
        {each}
      </a>
    </p>
  ));
  return (
    <div class="stack">
      <Section title={`Deployment ${number}`}>
        {message && <Notice tone={state === "failed" ? "problem" : "warning"}>{message}</Notice>}
        <Facts
          facts={{
            Version: version,
            Node: node ?? "None yet",
            Started: startedAt && <RelativeTime at={startedAt} />,
            Restarts: restarts,
            Needs: needs.length > 0 ? needs : null,
          }}
        />
        {digest && <code class="muted">{digest}</code>}
      </Section>
      <Section title="Recent output">
        <Logs key={id} name={name} place={1} />
      </Section>
    </div>
  );
}

export function HistoryTab({ app }: { app: App }) {
  const { name, deployment } = app;
  const paging = usePaging();
  const load = useLoad(() => request(HISTORY, { name, page: paging.page }), JSON.stringify([deployment, paging.page]));
  const logs = (number: number) => (close: () => void) => (
    <Dialog title={`Output of deployment ${number}`} kind="wide" onClose={close}>
      <Logs name={name} place={(deployment?.number ?? number) - number + 1} />
    </Dialog>
  );
  return (
    <Loaded load={load}>
      {(answer) => (
        <Listing
          label="Deployments"
          list={answer.app?.deployments ?? { items: [] }}
          paging={paging}
          empty={<NotInstalled app={app} />}
          rowKey={({ id }) => id}
          columns={[
            {
              title: "Deployment",
              cell: ({ number, reason, message }) => (
                <Subject name={`${number}. ${REASONS[reason]}`} detail={message} />
              ),
            },
            { title: "Version", cell: ({ version }) => version },
            { title: "State", cell: ({ state }) => <DeploymentBadge state={state} /> },
            { title: "Node", cell: ({ node }) => node },
            { title: "Created", cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
            {
              title: "Actions",
              kind: "actions",
              cell: ({ number }) => (
                <DialogButton isSmall label={`Output of deployment ${number}`} dialog={logs(number)}>
                  Output
                </DialogButton>
              ),
            },
          ]}
        />
      )}
    </Loaded>
  );
}
