import { Plus } from "lucide-preact";
import { useState } from "preact/hooks";
import { useAction, useLoad } from "../../../api/hooks.ts";
import { assertSuccess, type Result, request } from "../../../api/request.ts";
import { Button } from "../../../components/button.tsx";
import { confirmAction } from "../../../components/confirm.tsx";
import { Copyable } from "../../../components/copy.tsx";
import { FormDialog } from "../../../components/dialog.tsx";
import { Field } from "../../../components/fields.tsx";
import { Section } from "../../../components/layout.tsx";
import { Badge, Loaded, Notice } from "../../../components/states.tsx";
import { Table } from "../../../components/table.tsx";
import { useWorkspace } from "../../../shell/context.ts";
import { keyOf, type Webapp } from "../webapp.ts";

const DOMAINS = /* GraphQL */ `query WebappDomains($workspace: String!, $slug: String!) {
  webapp(workspaceSlug: $workspace, slug: $slug) { domains { id hostname url verifiedAt records { type name value } } }
}`;
const ADD = /* GraphQL */ `mutation AddWebappDomain($input: AddWebappDomainInput!) {
  result: addWebappDomain(input: $input) { success message }
}`;
const VERIFY = /* GraphQL */ `mutation VerifyWebappDomain($id: UUID!) { result: verifyWebappDomain(input: { id: $id }) { success message } }`;
const REMOVE = /* GraphQL */ `mutation RemoveWebappDomain($id: UUID!) { result: removeWebappDomain(input: { id: $id }) { success message } }`;

type Domain = NonNullable<Result<typeof DOMAINS>["webapp"]>["domains"][number];

function DomainRow({ domain: { id, hostname, url, verifiedAt, records }, reload }: { domain: Domain; reload(): void }) {
  const { canAdmin } = useWorkspace();
  const { isBusy, problem, run } = useAction();

  async function verify() {
    assertSuccess((await request(VERIFY, { id })).result);
    reload();
  }

  function remove() {
    confirmAction({
      title: `Remove ${hostname}?`,
      body: "It stops serving this webapp. Remove its DNS records too.",
      action: "Remove",
      isDanger: true,
      run: async () => assertSuccess((await request(REMOVE, { id })).result),
    }).then(reload);
  }

  return (
    <li class="stack">
      <div class="spread">
        <p class="row">
          {verifiedAt ? (
            <a class="link" href={url} target="_blank" rel="noreferrer">
              {hostname}
            </a>
          ) : (
            <b>{hostname}</b>
          )}
          {verifiedAt ? <Badge tone="success">Verified</Badge> : <Badge tone="warning">Waiting for DNS</Badge>}
        </p>
        {canAdmin && (
          <div class="row">
            {!verifiedAt && (
              <Button isSmall isBusy={isBusy} label={`Verify ${hostname}`} onClick={() => run(verify)}>
                Verify
              </Button>
            )}
            <Button isSmall label={`Remove ${hostname}`} onClick={remove}>
              Remove
            </Button>
          </div>
        )}
      </div>
      {problem && <Notice tone="problem">{problem}</Notice>}
      <details class="more" open={!verifiedAt}>
        <summary>Records to set at your DNS provider</summary>
        <Table
          label={`DNS records of ${hostname}`}
          rows={records}
          rowKey={({ type }) => type}
          columns={[
            { title: "Type", cell: ({ type }) => <b class="unbroken">{type}</b> },
            { title: "Name", cell: ({ type, name }) => <Copyable text={name} what={`the ${type} record's name`} /> },
            {
              title: "Value",
              cell: ({ type, value }) => <Copyable text={value} what={`the ${type} record's value`} />,
            },
          ]}
        />
      </details>
    </li>
  );
}

export function Domains({ webapp }: { webapp: Webapp }) {
  const { canAdmin } = useWorkspace();
  const load = useLoad(async () => (await request(DOMAINS, keyOf(webapp))).webapp?.domains ?? [], webapp.subdomain);
  const [isAdding, setAdding] = useState(false);

  async function add(field: (name: string) => string) {
    assertSuccess((await request(ADD, { input: { webappId: webapp.id, hostname: field("hostname").trim() } })).result);
    load.reload();
  }

  return (
    <Section
      title="Custom domains"
      lead={`Serve it at a name of your own, once a DNS record proves that the name is yours.${canAdmin ? "" : " The workspace's admins add them."}`}
      actions={
        canAdmin && (
          <Button icon={Plus} onClick={() => setAdding(true)}>
            Add a domain
          </Button>
        )
      }
    >
      <Loaded load={load}>
        {(domains) =>
          domains.length > 0 && (
            <ul class="rows">
              {domains.map((domain) => (
                <DomainRow key={domain.id} domain={domain} reload={load.reload} />
              ))}
            </ul>
          )
        }
      </Loaded>
      {isAdding && (
        <FormDialog title="Add a domain" action="Add" onSubmit={add} onClose={() => setAdding(false)}>
          <Field
            label="Domain"
            name="hostname"
            placeholder="reports.example.org"
            hint="Next, you get the DNS records to set."
          />
        </FormDialog>
      )}
    </Section>
  );
}
