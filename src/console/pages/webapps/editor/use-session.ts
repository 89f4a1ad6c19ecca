import { useEffect, useState } from "preact/hooks";
import { useLoad } from "../../../api/hooks.ts";
import { toast } from "../../../components/toast.tsx";
import { useSession } from "../../../shell/context.ts";
import { take } from "../carried.ts";
import type { Webapp } from "../webapp.ts";
import { EditSession } from "./session.ts";

/** By webapp. One with unsaved edits outlives its page, since the Back button cannot be stopped. */
const sessions = new Map<string, EditSession>();

addEventListener("beforeunload", (event) => {
  if ([...sessions.values()].some(({ edits }) => edits.size > 0)) event.preventDefault();
});

/** Opens the draft that the address names, or else the user's latest, or else the published version. */
export function useEditSession(webapp: Webapp) {
  const { user } = useSession();
  const [, redraw] = useState({});
  const [session] = useState(() => {
    const left = sessions.get(webapp.id);
    return left?.edits.size ? left : new EditSession(webapp);
  });

  const load = useLoad(async () => {
    const own = webapp.drafts.find(({ authorEmail }) => authorEmail === user.email);
    if (session.generation === 0) await session.open(new URLSearchParams(location.search).get("draft") ?? own?.id);
    session.warnings = take("published")?.warnings ?? session.warnings;
    return session;
  });

  useEffect(() => {
    sessions.set(webapp.id, session);
    session.onChange = () => redraw({});
    function saveOnShortcut(event: KeyboardEvent) {
      if (event.key.toLowerCase() !== "s" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      session.saveQuietly();
    }
    addEventListener("keydown", saveOnShortcut);
    return () => {
      removeEventListener("keydown", saveOnShortcut);
      session.onChange = undefined;
      session
        .save()
        .catch(() =>
          toast(
            `Your edits to ${webapp.name} are not saved. Go back to its editor before you close this tab.`,
            "problem",
          ),
        );
    };
  }, []);

  return load;
}
