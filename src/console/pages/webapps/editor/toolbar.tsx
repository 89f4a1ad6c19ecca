import { Check, ChevronDown, CircleAlert, GitBranch, LoaderCircle, Rocket } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import { ActionButton } from "../../../components/action-button.tsx";
import { Button } from "../../../components/button.tsx";
import { Menu, MenuItem } from "../../../components/menu.tsx";
import { toastFailure } from "../../../components/toast.tsx";
import { formatCount, formatRelative } from "../../../format.ts";
import { confirmDiscard } from "../versions/drafts.ts";
import type { Webapp } from "../webapp.ts";
import { PublishDialog } from "./publish.tsx";
import type { EditSession } from "./session.ts";

function statusOf({ edits, problem, draft }: EditSession) {
  if (edits.size > 0)
    return problem ? { Icon: CircleAlert, text: "Not saved" } : { Icon: LoaderCircle, text: "Saving…" };
  if (draft) return { Icon: Check, text: `Saved, ${formatCount(draft.changes.totalItems, "file")} changed` };
  return { text: "Edits go to a draft, until you publish it." };
}

export function Toolbar({ webapp, session }: { webapp: Webapp; session: EditSession }) {
  const [isPublishing, setPublishing] = useState(false);
  const { draft, edits, conflict } = session;
  const { Icon, text } = statusOf(session);
  useEffect(() => setPublishing(false), [conflict]);

  const open = (id?: string) => session.open(id).catch(toastFailure);
  const shown = draft ? "Draft" : "Published version";
  const face = (
    <>
      <GitBranch /> {shown} <ChevronDown />
    </>
  );
  return (
    <div class="editor-bar">
      <Menu label={`Editing: ${shown}`} face={face} class="button small">
        <MenuItem isChosen={!draft} onClick={() => open()}>
          Published version
        </MenuItem>
        {webapp.drafts.length > 0 && <hr />}
        {webapp.drafts.map(({ id, message, authorName, date }) => (
          <MenuItem key={id} isChosen={id === draft?.id} onClick={() => open(id)}>
            {message}{" "}
            <small>
              {authorName}, {formatRelative(date)}
            </small>
          </MenuItem>
        ))}
      </Menu>
      <small class="save-status">
        {Icon && <Icon />} {text}
      </small>
      {(draft || edits.size > 0) && (
        <div class="row">
          <Button kind="quiet" isSmall onClick={() => confirmDiscard(() => session.discard())}>
            Discard
          </Button>
          <ActionButton kind="primary" isSmall icon={Rocket} run={() => session.save().then(() => setPublishing(true))}>
            Publish…
          </ActionButton>
        </div>
      )}
      {isPublishing && draft && <PublishDialog {...{ webapp, session, draft }} onClose={() => setPublishing(false)} />}
    </div>
  );
}
