import { KeyRound, Plus } from "lucide-preact";
import { useLoad } from "../../api/hooks.ts";
import { mutate } from "../../api/mutate.ts";
import { request } from "../../api/request.ts";
import { Button } from "../../components/button.tsx";
import { confirmAction } from "../../components/confirm.tsx";
import { Secret } from "../../components/copy.tsx";
import { DialogButton, RevealDialog } from "../../components/dialog-button.tsx";
import { Field } from "../../components/fields.tsx";
import { Page } from "../../components/layout.tsx";
import { Listing, Subject, usePaging } from "../../components/listing.tsx";
import { Empty, Loaded } from "../../components/states.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { useWorkspace } from "../../shell/context.ts";

const TOKENS = /* GraphQL */ `query Tokens($slug: String!, $page: Int!) {
  workspace(slug: $slug) { tokens(page: $page, perPage: 25) { totalPages items { id name createdAt user { displayName } } } }
}`;
const CREATE = /* GraphQL */ `mutation CreateToken($input: GenerateWorkspaceTokenInput!) {
  generateWorkspaceToken(input: $input) { success message token }
}`;
const REVOKE = /* GraphQL */ `mutation RevokeToken($input: RevokeWorkspaceTokenInput!) { revokeWorkspaceToken(input: $input) { success message } }`;
const UNNAMED = "Unnamed token";

function NewTokenDialog({ onDone, onClose }: { onDone(): void; onClose(): void }) {
  const { slug } = useWorkspace();
  async function create(field: (name: string) => string) {
    const { token } = await mutate(CREATE, { slug, name: field("title") });
    onDone();
    const body = (
      <>
        <Secret text={token ?? ""} what="the token" />
        <p class="muted">
          Send it as a bearer token, or set <code>VERANDA_TOKEN</code> to it and <code>VERANDA_URL</code> to{" "}
          <code>{location.origin}</code>.
        </p>
      </>
    );
    return { title: "Your new token", body };
  }
  return (
    <RevealDialog
      title="New token"
      lead="It works until it is revoked."
      action="Create token"
      onSubmit={create}
      onClose={onClose}
    >
      <Field label="Name" name="title" hint="What will use it, such as Nightly import." />
    </RevealDialog>
  );
}

export function TokensPage() {
  const { slug, canEdit } = useWorkspace();
  const paging = usePaging();
  const load = useLoad(() => request(TOKENS, { slug, page: paging.page }), paging.key);
  const revoke = (id: string, name: string) =>
    confirmAction({
      title: `Revoke ${name}?`,
      body: <p>Whatever uses it is shut out at once.</p>,
      action: "Revoke token",
      isDanger: true,
      run: () => mutate(REVOKE, { id }).then(load.reload),
    });
  const create = (
    <DialogButton
      kind="primary"
      icon={Plus}
      dialog={(close) => <NewTokenDialog onDone={load.reload} onClose={close} />}
    >
      New token
    </DialogButton>
  );
  const empty = (
    <Empty icon={KeyRound} title="No tokens yet">
      <p class="muted">
        {canEdit
          ? "Choose New token to let a script, CI or an MCP client in."
          : "Making one takes the editor role. Ask an admin."}
      </p>
    </Empty>
  );

  return (
    <Page title="Tokens" lead="A token acts as its maker, in this workspace alone." actions={canEdit && create}>
      <Loaded load={load}>
        {({ workspace }) => (
          <Listing
            {...{ paging, empty }}
            label="Tokens"
            list={workspace?.tokens ?? { items: [] }}
            rowKey={({ id }) => id}
            columns={[
              { title: "Name", cell: ({ name }) => <Subject mark={<KeyRound />} name={name ?? UNNAMED} /> },
              { title: "Acts as", cell: ({ user }) => user.displayName },
              { title: "Created", cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
              {
                title: "Actions",
                kind: "actions",
                cell: ({ id, name }) => (
                  <Button isSmall label={`Revoke ${name ?? UNNAMED}`} onClick={() => revoke(id, name ?? UNNAMED)}>
                    Revoke
                  </Button>
                ),
              },
            ]}
          />
        )}
      </Loaded>
    </Page>
  );
}
