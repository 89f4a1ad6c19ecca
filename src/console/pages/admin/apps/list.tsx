import { Boxes, Plus } from "lucide-preact";
import { useState } from "preact/hooks";
import { useLiveLoad } from "../../../api/live.ts";
import { request } from "../../../api/request.ts";
import { DialogButton } from "../../../components/dialog-button.tsx";
import { SearchBox } from "../../../components/fields.tsx";
import { Page } from "../../../components/layout.tsx";
import { Listing, Subject, usePaging } from "../../../components/listing.tsx";
import { Live } from "../../../components/live.tsx";
import { Badge, Empty } from "../../../components/states.tsx";
import { appHref, useAppEvents } from "./app.ts";
import { WaitingCertificates } from "./certificates.tsx";
import { RegisterDialog } from "./register.tsx";
import { AppBadge } from "./state.tsx";

const APPS = /* GraphQL */ `query AdminApps($search: String!, $after: String) {
  apps(filter: { search: $search }, first: 50, after: $after) {
    pageInfo { hasNextPage endCursor }
    edges { node { name version description state pendingUpdate { id } deployment { state node } } }
  }
}`;

export function AppsPage() {
  const paging = usePaging();
  const { search, page } = paging;
  const [endCursors] = useState(new Map<string, string | null>());
  const load = useLiveLoad(async () => {
    const { apps } = await request(APPS, { search, after: endCursors.get(`${page - 1} ${search}`) });
    endCursors.set(`${page} ${search}`, apps.pageInfo.endCursor);
    return { items: apps.edges.map(({ node }) => node), hasNextPage: apps.pageInfo.hasNextPage };
  }, paging.key);
  const feed = useAppEvents(load.reload);

  const actions = (
    <>
      <SearchBox label="Search apps" onChange={paging.setSearch} />
      <DialogButton
        kind="primary"
        icon={Plus}
        dialog={(close) => <RegisterDialog reload={load.reload} onClose={close} />}
      >
        Register an app
      </DialogButton>
    </>
  );
  const empty = (
    <Empty icon={Boxes} title="No apps yet">
      <p class="muted">
        Run <code>veranda app init</code> to write one, or choose Register an app and give a manifest that names its
        image.
      </p>
    </Empty>
  );

  return (
    <Page title="Apps" lead="Containers that Veranda keeps running on your nodes." actions={actions}>
      <WaitingCertificates />
      <Live load={load} feed={feed}>
        {(list) => (
          <Listing
            {...{ list, paging, empty }}
            label="Apps"
            rowKey={({ name }) => name}
            columns={[
              {
                title: "Name",
                cell: ({ name, description }) => <Subject name={name} href={appHref(name)} detail={description} />,
              },
              {
                title: "Version",
                cell: ({ version, pendingUpdate }) => (
                  <>
                    {version} {pendingUpdate && <Badge tone="warning">Update waits</Badge>}
                  </>
                ),
              },
              { title: "State", cell: (app) => <AppBadge app={app} /> },
              { title: "Node", cell: ({ state, deployment }) => state === "INSTALLED" && deployment?.node },
            ]}
          />
        )}
      </Live>
    </Page>
  );
}
