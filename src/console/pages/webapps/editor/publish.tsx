import { Refused } from "../../../api/request.ts";
import { FormDialog } from "../../../components/dialog.tsx";
import { Choice, Field } from "../../../components/fields.tsx";
import { Notice } from "../../../components/states.tsx";
import { toast } from "../../../components/toast.tsx";
import { formatCount } from "../../../format.ts";
import { Changes } from "../versions/changes.tsx";
import type { Webapp } from "../webapp.ts";
import type { Draft } from "./draft-api.ts";
import { OutdatedStory } from "./outdated.tsx";
import type { EditSession } from "./session.ts";

const WAYS = [
  {
    value: "rebase",
    label: "Keep both",
    hint: "Carries this draft's files over to that version, and publishes the result.",
  },
  {
    value: "force",
    label: "Publish the draft as it is",
    hint: "That version's changes are undone. It stays in the history.",
  },
];

function suggestMessage({ message, changes: { items, totalItems } }: Draft): string {
  if (message !== "Draft") return message;
  return `Edit ${totalItems === 1 ? items[0]?.path : formatCount(totalItems, "file")}`;
}

interface PublishProps {
  webapp: Webapp;
  session: EditSession;
  draft: Draft;
  onClose(): void;
}

export function PublishDialog({ webapp, session, draft, onClose }: PublishProps) {
  async function submit(field: (name: string) => string) {
    if (field("way") === "rebase") await session.rebase();
    await session.publish(field("message") || suggestMessage(draft), field("way") === "force").catch((error) => {
      const isOutdated = error instanceof Refused && !session.conflict && session.draft?.isOutdated;
      throw isOutdated ? new Error("Nothing was published. Choose what becomes of the other version.") : error;
    });
    toast("Published.");
  }

  const lead = `${webapp.isPublic ? "Everyone gets" : "The workspace's members get"} it at once. You can roll back.`;
  return (
    <FormDialog kind="wide" title="Publish this draft" lead={lead} action="Publish" onSubmit={submit} onClose={onClose}>
      <Field label="What changed?" name="message" placeholder={suggestMessage(draft)} optional />
      {draft.isOutdated && (
        <>
          <Notice tone="warning">
            <OutdatedStory webapp={webapp} draft={draft} />
          </Notice>
          <Choice label="What becomes of that version?" name="way" options={WAYS} />
        </>
      )}
      <Changes key={draft.revision} webapp={webapp} id={draft.id} isDraft />
    </FormDialog>
  );
}
