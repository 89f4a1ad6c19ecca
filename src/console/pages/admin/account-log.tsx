import { useLoad } from "../../api/hooks.ts";
import { request } from "../../api/request.ts";
import { Listing, usePaging } from "../../components/listing.tsx";
import { Loaded } from "../../components/states.tsx";
import { EVENT_COLUMNS } from "../workspace/audit.tsx";

const ACCOUNT_LOG = /* GraphQL */ `query AccountLog($page: Int!) {
  accountLog(page: $page, perPage: 10) {
    hasNextPage items { cursor type at data changedFields tokenId webappId runId actor { id displayName email } }
  }
}`;

/** @param revision Loads it again when it changes. */
export function AccountLog({ revision }: { revision: number }) {
  const paging = usePaging();
  const load = useLoad(() => request(ACCOUNT_LOG, { page: paging.page }), `${revision} ${paging.key}`);
  return (
    <section class="stack">
      <h2>Changes to accounts</h2>
      <Loaded load={load}>
        {({ accountLog }) => (
          <Listing
            label="Changes to accounts"
            list={accountLog}
            paging={paging}
            empty={<p class="card muted">None yet. Deactivations, reset links and changes of rights will show here.</p>}
            rowKey={({ cursor }) => cursor}
            columns={EVENT_COLUMNS}
          />
        )}
      </Loaded>
    </section>
  );
}
