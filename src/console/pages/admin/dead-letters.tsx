import { MailCheck, RotateCw, Trash2 } from "lucide-preact";
import { useLiveLoad, usePolling } from "../../api/live.ts";
import { mutate } from "../../api/mutate.ts";
import { type Result, request } from "../../api/request.ts";
import { ActionButton } from "../../components/action-button.tsx";
import { Button } from "../../components/button.tsx";
import { CodeBox } from "../../components/code-box.tsx";
import { confirmAction } from "../../components/confirm.tsx";
import { Dialog } from "../../components/dialog.tsx";
import { DialogButton } from "../../components/dialog-button.tsx";
import { Facts, Page } from "../../components/layout.tsx";
import { Listing, usePaging } from "../../components/listing.tsx";
import { Live } from "../../components/live.tsx";
import { Empty, Notice } from "../../components/states.tsx";
import { RelativeTime } from "../../components/time.tsx";
import { formatDateTime } from "../../format.ts";

const LETTERS = /* GraphQL */ `query DeadLetters($page: Int!) {
  deadLetters(page: $page, perPage: 25) { totalPages items { id body reason attempts createdAt } }
}`;
const REPLAY = /* GraphQL */ `mutation ReplayDeadLetter($input: DeadLetterInput!) { replayDeadLetter(input: $input) { success message } }`;
const DELETE = /* GraphQL */ `mutation DeleteDeadLetter($input: DeadLetterInput!) { deleteDeadLetter(input: $input) { success message } }`;
const EVERY_MS = 3000;

type Letter = Result<typeof LETTERS>["deadLetters"]["items"][number];

function Actions({ letter: { id, body, reason, attempts, createdAt }, reload }: { letter: Letter; reload(): void }) {
  const details = (close: () => void) => (
    <Dialog title="Dead letter" kind="wide" onClose={close}>
      <Notice tone="warning">{reason}</Notice>
      <Facts facts={{ "Given up": formatDateTime(createdAt), Attempts: attempts, Id: <code>{id}</code> }} />
      <CodeBox label="The message" text={body} />
    </Dialog>
  );
  const remove = () =>
    confirmAction({
      title: "Delete this dead letter?",
      body: <p>If its event still needs handling, the next sweep sends it again.</p>,
      action: "Delete letter",
      isDanger: true,
      run: () => mutate(DELETE, { id }).then(reload),
    });
  return (
    <>
      <DialogButton isSmall dialog={details}>
        Inspect
      </DialogButton>
      <ActionButton
        isSmall
        icon={RotateCw}
        done="Sent again. If it fails, it comes back here."
        run={() => mutate(REPLAY, { id }).then(reload)}
      >
        Replay
      </ActionButton>
      <Button kind="quiet" isSmall icon={Trash2} label="Delete" onClick={remove} />
    </>
  );
}

export function DeadLettersPage() {
  const paging = usePaging();
  const load = useLiveLoad(() => request(LETTERS, { page: paging.page }), paging.key);
  // No event tells of a letter, such as one that comes back after a replay.
  usePolling(load.reload, EVERY_MS);
  const empty = (
    <Empty icon={MailCheck} title="No dead letters">
      <p class="muted">No message has been given up on. There is nothing to do.</p>
    </Empty>
  );
  return (
    <Page title="Dead letters" lead="Messages that the queue gave up on. Mend the cause, then replay them.">
      <Live load={load} feed={{}}>
        {({ deadLetters }) => (
          <Listing
            {...{ paging, empty }}
            label="Dead letters"
            list={deadLetters}
            rowKey={({ id }) => id}
            columns={[
              { title: "Reason", cell: ({ reason }) => <span class="clamped">{reason}</span> },
              { title: "Attempts", kind: "number", cell: ({ attempts }) => attempts },
              { title: "Given up", cell: ({ createdAt }) => <RelativeTime at={createdAt} /> },
              { title: "Actions", kind: "actions", cell: (letter) => <Actions letter={letter} reload={load.reload} /> },
            ]}
          />
        )}
      </Live>
    </Page>
  );
}
