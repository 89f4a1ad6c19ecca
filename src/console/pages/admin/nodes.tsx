import { Plus, Server } from "lucide-preact";
import { useState } from "preact/hooks";
import { useLiveLoad } from "../../api/live.ts";
import { mutate } from "../../api/mutate.ts";
import { type Result, request } from "../../api/request.ts";
import { ActionButton } from "../../components/action-button.tsx";
import { Button } from "../../components/button.tsx";
import { confirmAction } from "../../components/confirm.tsx";
import { FormDialog } from "../../components/dialog.tsx";
import { DialogButton } from "../../components/dialog-button.tsx";
import { Checkbox, Field } from "../../components/fields.tsx";
import { Page } from "../../components/layout.tsx";
import { Listing, Subject, usePaging } from "../../components/listing.tsx";
import { Live } from "../../components/live.tsx";
import { Badge, Empty, type Tone } from "../../components/states.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { formatBytes, formatCount } from "../../format.ts";
import { NewNodeDialog } from "./new-node.tsx";
import { useSystemEvents } from "./system-events.ts";

const NODES = /* GraphQL */ `query Nodes($page: Int!, $includeRevoked: Boolean!) {
  nodes(page: $page, perPage: 50, includeRevoked: $includeRevoked) {
    totalPages items { id name status isDraining lastSeenAt ingressUrl agent { version runner memoryMb maxRuns } }
  }
}`;
const DRAIN = /* GraphQL */ `mutation DrainNode($input: DrainNodeInput!) { drainNode(input: $input) { success message } }`;
const INGRESS = /* GraphQL */ `mutation SetNodeIngress($input: SetNodeIngressInput!) { setNodeIngress(input: $input) { success message } }`;
const REVOKE = /* GraphQL */ `mutation RevokeNode($input: RevokeNodeInput!) { revokeNode(input: $input) { success message } }`;

type Host = Result<typeof NODES>["nodes"]["items"][number];

const STATUSES: Record<Host["status"], [name: string, tone?: Tone]> = {
  NEW: ["Waiting for its agent", "info"],
  ONLINE: ["Online", "success"],
  LOST: ["Lost", "problem"],
  REVOKED: ["Revoked"],
};

function Actions({ node: { id, name, isDraining, ingressUrl }, reload }: { node: Host; reload(): void }) {
  const drain = (drain: boolean) => mutate(DRAIN, { id, drain }).then(reload);
  const confirmDrain = () =>
    confirmAction({
      title: `Drain ${name}?`,
      body: (
        <p>It gets no new work. Its runs finish, and its apps that have no volumes move. You can resume it later.</p>
      ),
      action: "Drain node",
      run: () => drain(true),
    });
  const revoke = () =>
    confirmAction({
      title: `Revoke ${name}?`,
      body: (
        <p>
          Its token ends for good, its runs fail, and its apps that have no volumes move. Stop its containers on the
          host yourself.
        </p>
      ),
      action: "Revoke node",
      isDanger: true,
      run: () => mutate(REVOKE, { id }).then(reload),
    });
  const ingress = (close: () => void) => (
    <FormDialog
      title={`Ingress of ${name}`}
      lead="Requests to this node's apps are sent here. It is the host name of the tunnel that leads to its agent."
      action="Save"
      onSubmit={(field) => mutate(INGRESS, { id, url: field("url") }).then(reload)}
      onClose={close}
    >
      <Field label="Address" name="url" initial={ingressUrl} placeholder="https://node1.example.org" optional />
    </FormDialog>
  );
  const text = isDraining ? "Resume" : "Drain";
  return (
    <>
      <DialogButton isSmall label={`Ingress of ${name}`} dialog={ingress}>
        Ingress
      </DialogButton>
      <ActionButton isSmall label={`${text} ${name}`} run={isDraining ? () => drain(false) : confirmDrain}>
        {text}
      </ActionButton>
      <Button isSmall label={`Revoke ${name}`} onClick={revoke}>
        Revoke
      </Button>
    </>
  );
}

export function NodesPage() {
  const paging = usePaging();
  const [includeRevoked, setIncludeRevoked] = useState(false);
  const load = useLiveLoad(
    () => request(NODES, { page: paging.page, includeRevoked }),
    `${includeRevoked} ${paging.key}`,
  );
  const feed = useSystemEvents(["NODE_CREATED", "NODE_UPDATED"], load.reload);
  const create = (
    <DialogButton kind="primary" icon={Plus} dialog={(close) => <NewNodeDialog onDone={load.reload} onClose={close} />}>
      New node
    </DialogButton>
  );
  const empty = (
    <Empty icon={Server} title="No nodes yet">
      <p class="muted">Apps and pipeline runs wait until there is one. Choose New node to connect a Docker host.</p>
    </Empty>
  );

  return (
    <Page title="Nodes" lead="The Docker hosts that run apps and pipelines." actions={create}>
      <Live load={load} feed={feed}>
        {({ nodes }) => (
          <Listing
            {...{ paging, empty }}
            label="Nodes"
            list={nodes}
            rowKey={({ id }) => id}
            columns={[
              {
                title: "Name",
                cell: ({ name, agent }) => (
                  <Subject mark={<Server />} name={name} detail={agent && `Agent ${agent.version}, ${agent.runner}`} />
                ),
              },
              {
                title: "State",
                cell: ({ status, isDraining }) => (
                  <>
                    <Badge tone={STATUSES[status][1]}>{STATUSES[status][0]}</Badge>{" "}
                    {isDraining && status !== "REVOKED" && <Badge tone="warning">Draining</Badge>}
                  </>
                ),
              },
              {
                title: "Capacity",
                cell: ({ agent }) =>
                  agent && `${formatBytes(agent.memoryMb * 2 ** 20)}, ${formatCount(agent.maxRuns, "run")}`,
              },
              { title: "Ingress", cell: ({ ingressUrl }) => ingressUrl ?? <small>Not set</small> },
              {
                title: "Last seen",
                cell: ({ lastSeenAt }) => (lastSeenAt ? <RelativeTime at={lastSeenAt} /> : <small>Never</small>),
              },
              {
                title: "Actions",
                kind: "actions",
                cell: (node) => node.status !== "REVOKED" && <Actions node={node} reload={load.reload} />,
              },
            ]}
          />
        )}
      </Live>
      <Checkbox label="Show revoked nodes" onChange={setIncludeRevoked} />
    </Page>
  );
}
