import { ActionButton } from "../../../components/action-button.tsx";
import { Button } from "../../../components/button.tsx";
import { Notice } from "../../../components/states.tsx";
import { RemarkNotices } from "../remarks.tsx";
import type { Webapp } from "../webapp.ts";
import { OutdatedStory } from "./outdated.tsx";
import type { EditSession } from "./session.ts";

function Conflict({ session }: { session: EditSession }) {
  const unsaved = [...session.edits.keys()].join(", ");
  const isGone = session.conflict === "gone";
  return (
    <Notice tone="problem">
      <span>
        <b>This draft was {isGone ? "published or discarded" : "saved"} elsewhere</b>, in another tab or by someone
        else.
        {unsaved && ` Your edits to ${unsaved} are not saved.`}
      </span>
      <div class="row">
        {unsaved && (
          <ActionButton isSmall run={() => session.resolve("mine")}>
            {isGone ? "Keep mine, in a new draft" : "Save mine over theirs"}
          </ActionButton>
        )}
        <ActionButton isSmall run={() => session.resolve("theirs")}>
          {unsaved ? "Drop my edits" : "Load it again"}
        </ActionButton>
      </div>
    </Notice>
  );
}

export function EditorNotices({ webapp, session }: { webapp: Webapp; session: EditSession }) {
  const { conflict, problem, draft, warnings } = session;
  if (conflict) return <Conflict session={session} />;
  return (
    <>
      {problem && (
        <Notice tone="problem">
          <span>Your edits are not saved. {problem}</span>
          <Button isSmall onClick={() => session.saveQuietly()}>
            Try again
          </Button>
        </Notice>
      )}
      {draft?.isOutdated && (
        <Notice tone="warning">
          <OutdatedStory key={draft.id} webapp={webapp} draft={draft} />
          <ActionButton isSmall run={() => session.rebase()}>
            Bring the draft up to date
          </ActionButton>
        </Notice>
      )}
      <RemarkNotices warnings={warnings} />
    </>
  );
}
