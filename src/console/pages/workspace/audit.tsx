import { ScrollText } from "lucide-preact";
import { useState } from "preact/hooks";
import { useLoad } from "../../api/hooks.ts";
import { type Result, request } from "../../api/request.ts";
import { Select } from "../../components/fields.tsx";
import { Page } from "../../components/layout.tsx";
import { Listing, usePaging } from "../../components/listing.tsx";
import { Badge, Empty, Loaded } from "../../components/states.tsx";
import type { Column } from "../../components/table.tsx";
import { formatDateTime } from "../../format.ts";
import { useWorkspace } from "../../shell/context.ts";
import { AdminsOnly } from "./admins-only.tsx";
import { fieldName, sentenceOf, TOPICS, typesOf } from "./sentences.ts";

const AUDIT_LOG = /* GraphQL */ `query AuditLog($slug: String!, $page: Int!, $types: [SystemEventType!], $actorId: UUID) {
  workspace(slug: $slug) {
    members(perPage: 1000) { items { user { id displayName email } } }
    auditLog(page: $page, perPage: 50, types: $types, actorId: $actorId) {
      hasNextPage items { cursor type at data changedFields tokenId webappId runId actor { id displayName email } }
    }
  }
}`;

type Entry = NonNullable<Result<typeof AUDIT_LOG>["workspace"]>["auditLog"]["items"][number];

function Sentence({ entry }: { entry: Entry }) {
  const { type, changedFields, tokenId, webappId, runId } = entry;
  const means = (runId && "a run") || (webappId && "a webapp") || (tokenId && "a token");
  const namesFields = changedFields.length > 0 && !/^(MEMBER|PIPELINE_RUN|FILE|USER)_/.test(type);
  return (
    <>
      {sentenceOf(entry).map((part, place) => (place % 2 ? part : <b key={place}>{part}</b>))}
      {namesFields && <span class="muted"> ({changedFields.map(fieldName).join(", ")})</span>}{" "}
      {means && <Badge>Through {means}</Badge>}
    </>
  );
}

export const EVENT_COLUMNS: Column<Entry>[] = [
  { title: "Event", cell: (entry) => <Sentence entry={entry} /> },
  {
    title: "When",
    kind: "number",
    cell: ({ at }) => (
      <time class="muted" dateTime={at} title={at}>
        {formatDateTime(at)}
      </time>
    ),
  },
];

function AuditLog() {
  const { slug } = useWorkspace();
  const paging = usePaging();
  const [filter, setFilter] = useState({ topic: "", actorId: "" });
  // Those who have left, and installation admins, are known only from their entries.
  const [people] = useState(new Map<string, string>());
  const load = useLoad(
    async () => {
      const variables = { slug, page: paging.page, types: typesOf(filter.topic), actorId: filter.actorId || null };
      const { workspace } = await request(AUDIT_LOG, variables);
      const members = workspace?.members.items.map(({ user }) => user) ?? [];
      for (const user of [...members, ...(workspace?.auditLog.items.map(({ actor }) => actor) ?? [])]) {
        if (user) people.set(user.id, `${user.displayName} (${user.email})`);
      }
      return workspace?.auditLog ?? { items: [] };
    },
    JSON.stringify([filter, paging.page]),
  );
  function narrow(change: Partial<typeof filter>) {
    setFilter({ ...filter, ...change });
    paging.setPage(1);
  }

  const filters = (
    <div class="filters">
      <Select
        label="Topic"
        hideLabel
        initial={filter.topic}
        options={[{ value: "", label: "Everything" }, ...Object.keys(TOPICS).map((value) => ({ value, label: value }))]}
        onChange={(topic) => narrow({ topic })}
      />
      <Select
        label="Person"
        hideLabel
        initial={filter.actorId}
        options={[{ value: "", label: "Everyone" }, ...[...people].map(([value, label]) => ({ value, label }))]}
        onChange={(actorId) => narrow({ actorId })}
      />
    </div>
  );
  const empty = (
    <Empty icon={ScrollText} title="No such events">
      <p class="muted">Choose another topic or person.</p>
    </Empty>
  );

  return (
    <Page title="Audit log" lead="Who changed what, newest first." actions={filters}>
      <Loaded load={load}>
        {(list) => (
          <Listing
            {...{ list, paging, empty }}
            label="Events"
            rowKey={({ cursor }) => cursor}
            columns={EVENT_COLUMNS}
          />
        )}
      </Loaded>
    </Page>
  );
}

export const AuditPage = () => (useWorkspace().canAdmin ? <AuditLog /> : <AdminsOnly title="Audit log" />);
