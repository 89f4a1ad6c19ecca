import { useLiveLoad } from "../../../api/live.ts";
import type { Result } from "../../../api/request.ts";
import { request } from "../../../api/request.ts";
import { Button } from "../../../components/button.tsx";
import { confirmAction } from "../../../components/confirm.tsx";
import { FormDialog } from "../../../components/dialog.tsx";
import { DialogButton } from "../../../components/dialog-button.tsx";
import { TextArea } from "../../../components/fields.tsx";
import { Section } from "../../../components/layout.tsx";
import { Subject } from "../../../components/listing.tsx";
import { Badge, Notice } from "../../../components/states.tsx";
import { Table } from "../../../components/table.tsx";
import { useSystemEvents } from "../system-events.ts";
import { assertAccepted } from "./app.ts";

const LIST = /* GraphQL */ `query AdminCertificates($name: String) {
  appCertificates(name: $name) { appName fingerprint expiresAt approvedAt }
}`;
const APPROVE = /* GraphQL */ `mutation ApproveCertificate($name: String!, $fingerprint: String!) {
  result: approveAppCertificate(name: $name, fingerprint: $fingerprint) { error { message } }
}`;
const DELETE = /* GraphQL */ `mutation DeleteCertificate($name: String!, $fingerprint: String!) {
  result: deleteAppCertificate(name: $name, fingerprint: $fingerprint) { error { message } }
}`;
const SET = /* GraphQL */ `mutation SetCertificate($name: String!, $certificate: String!) {
  result: setAppCertificate(name: $name, certificate: $certificate) { error { message } }
}`;

type Certificate = Result<typeof LIST>["appCertificates"][number];

function useCertificates(name?: string) {
  const load = useLiveLoad(async () => (await request(LIST, { name })).appCertificates, name);
  useSystemEvents(["APP_CERTIFICATE_APPROVED", "APP_CERTIFICATE_DELETED"], load.reload);
  return load;
}

function CertificateTable({ rows, all, reload }: { rows: Certificate[]; all: Certificate[]; reload(): void }) {
  const run = (operation: typeof APPROVE | typeof DELETE, { appName: name, fingerprint }: Certificate) =>
    request(operation, { name, fingerprint }).then(assertAccepted).then(reload);
  const approve = (row: Certificate) =>
    confirmAction({
      title: `Approve this certificate for ${row.appName}?`,
      body: (
        <>
          <p>Anyone can submit one. Check that the app's developer sees this same fingerprint:</p>
          <code class="fingerprint">{row.fingerprint}</code>
          {all.some((each) => each.appName === row.appName && each.approvedAt) && (
            <Notice tone="warning">
              It replaces the present one. Its holder gets the app's data, secrets and permissions.
            </Notice>
          )}
        </>
      ),
      action: "Approve",
      run: () => run(APPROVE, row),
    });
  const remove = (row: Certificate) =>
    confirmAction({
      title: `${row.approvedAt ? "Withdraw" : "Reject"} this certificate?`,
      body: (
        <p>
          {row.approvedAt
            ? "The app's calls are refused until another is approved."
            : "An app that is still running submits it again."}
        </p>
      ),
      action: row.approvedAt ? "Withdraw" : "Reject",
      isDanger: true,
      run: () => run(DELETE, row),
    });
  const actions = (row: Certificate) => (
    <div class="row">
      <Button isSmall onClick={() => remove(row)}>
        {row.approvedAt ? "Withdraw" : "Reject"}
      </Button>
      {!row.approvedAt && (
        <Button isSmall kind="primary" onClick={() => approve(row)}>
          Approve
        </Button>
      )}
    </div>
  );
  const subject = ({ appName, fingerprint, approvedAt }: Certificate) => (
    <Subject
      name={appName}
      badge={approvedAt ? <Badge tone="success">Approved</Badge> : <Badge tone="warning">Waiting</Badge>}
      detail={<code class="fingerprint">{fingerprint}</code>}
    />
  );
  return (
    <Table
      label="Certificates"
      rows={rows}
      rowKey={(row) => row.appName + row.fingerprint}
      columns={[
        { title: "Certificate", cell: subject },
        { title: "Ends", cell: ({ expiresAt }) => new Date(expiresAt).toLocaleDateString() },
        { title: "Actions", kind: "actions", cell: actions },
      ]}
    />
  );
}

export function WaitingCertificates() {
  const { data: all = [], reload } = useCertificates();
  const rows = all.filter(({ approvedAt }) => !approvedAt);
  if (rows.length === 0) return null;
  return (
    <Section title="Waiting for approval" lead="An app can register once its certificate is approved.">
      <CertificateTable {...{ rows, all, reload }} />
    </Section>
  );
}

export function CertificateSection({ name }: { name: string }) {
  const { data: all, problem, reload } = useCertificates(name);
  async function set(field: (name: string) => string) {
    const certificate = field("certificate");
    if (certificate.includes("PRIVATE KEY"))
      throw new Error("This is a private key, so it was not sent. Paste cert.pem.");
    assertAccepted(await request(SET, { name, certificate }));
    reload();
  }
  const dialog = (close: () => void) => (
    <FormDialog
      title="Set the certificate"
      lead="It replaces any other at once."
      action="Approve"
      onSubmit={set}
      onClose={close}
    >
      <TextArea label="The text of cert.pem" name="certificate" rows={10} isCode />
    </FormDialog>
  );
  return (
    <Section
      title="Certificate"
      lead="The app signs its calls with this certificate's key."
      actions={
        <DialogButton isSmall dialog={dialog}>
          Set…
        </DialogButton>
      }
    >
      {problem && <Notice tone="problem">{problem}</Notice>}
      {all?.length === 0 && <p class="muted">It has none. An app that uses the SDK submits its own when it starts.</p>}
      {all && all.length > 0 && <CertificateTable rows={all} {...{ all, reload }} />}
    </Section>
  );
}
