import { useEffect, useState } from "preact/hooks";
import type { ShellMountOptions } from "veranda/sdk/browser";
import { type Colour, type Note, PAGE_SIZE, type Settings } from "../src/shared.ts";
import { addNote, deleteNote, getNote, listNotes } from "./api.ts";
import { Card } from "./card.tsx";
import { Composer } from "./composer.tsx";

export function Board({ shell }: { shell: ShellMountOptions<Settings> }) {
  const { session, settings, routeBase } = shell;
  const openId = /^\/(\d+)/.exec(shell.path)?.[1];
  const [notes, setNotes] = useState<Note[]>();
  const [hasMore, setHasMore] = useState(false);
  const [status, setStatus] = useState("");
  const [problem, setProblem] = useState("");
  const mayWrite = session.roles.some((role) => role !== "VIEWER");

  /** Says whether it worked. */
  async function attempt(action: () => Promise<void>): Promise<boolean> {
    setStatus("");
    setProblem("");
    try {
      await action();
      return true;
    } catch (error) {
      setProblem((error as Error).message);
      return false;
    }
  }

  useEffect(() => {
    let isCurrent = true;
    setNotes(undefined);
    void attempt(async () => {
      const loaded = openId ? [await getNote(openId)] : await listNotes();
      if (!isCurrent) return;
      setNotes(loaded);
      setHasMore(loaded.length === PAGE_SIZE);
    });
    return () => {
      isCurrent = false;
    };
  }, [openId]);

  async function showOlder() {
    const older = await listNotes(String(notes?.at(-1)?.id ?? ""));
    setNotes((shown = []) => [...shown, ...older.filter(({ id }) => !shown.some((note) => note.id === id))]);
    setHasMore(older.length === PAGE_SIZE);
  }

  async function add(text: string, colour: Colour) {
    const { note, heardBy } = await addNote(text, colour);
    setNotes((shown = []) => [note, ...shown.filter(({ id }) => id !== note.id)]);
    setStatus(heardBy.length > 0 ? `Saved, and passed on to ${heardBy.join(", ")}.` : "Saved.");
  }

  async function remove({ id }: Note) {
    await deleteNote(id);
    setNotes((shown) => shown?.filter((note) => note.id !== id));
    setStatus("Deleted.");
    if (openId) shell.navigate("/", { replace: true });
  }

  const linkTo = (path: string) => ({
    href: routeBase + path,
    onClick(event: MouseEvent) {
      event.preventDefault();
      shell.navigate(path);
    },
  });

  return (
    <main class="board">
      <header>
        <h1>{settings.title}</h1>
        {openId ? (
          <a {...linkTo("/")}>← All notes</a>
        ) : (
          <p class="about">Shared with everyone who can open this app.</p>
        )}
      </header>
      {mayWrite && !openId && (
        <Composer maxLength={settings.max_length} onAdd={(text, colour) => attempt(() => add(text, colour))} />
      )}
      <div class="news">
        <p role="status">{status}</p>
        <p role="alert">{problem}</p>
      </div>
      {notes?.length === 0 && <p class="empty">No notes yet. {mayWrite && "Write the first one."}</p>}
      <ul class={openId ? "notes single" : "notes"}>
        {notes?.map((note) => {
          const mayDelete = session.roles.includes("ADMIN") || (mayWrite && note.authorId === session.userId);
          const onDelete = mayDelete ? () => attempt(() => remove(note)) : undefined;
          return <Card key={note.id} note={note} link={linkTo(`/${note.id}`)} onDelete={onDelete} />;
        })}
      </ul>
      {notes && hasMore && (
        <button type="button" class="more" onClick={() => attempt(showOlder)}>
          Show older notes
        </button>
      )}
    </main>
  );
}
