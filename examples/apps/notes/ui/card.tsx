import { useState } from "preact/hooks";
import type { Note } from "../src/shared.ts";

const WHEN = new Intl.DateTimeFormat(undefined, { day: "numeric", month: "short", hour: "numeric", minute: "2-digit" });
/** With its group, `split` puts each tag at an odd place. */
const TAG = /(?<=^|\s)(#[\p{L}\p{N}_-]+)/u;

interface Props {
  note: Note;
  link: { href: string; onClick(event: MouseEvent): void };
  onDelete: (() => unknown) | undefined;
}

export function Card({ note, link, onDelete }: Props) {
  const [isAsking, setAsking] = useState(false);
  return (
    <li class="note" data-colour={note.colour}>
      <p>{note.text.split(TAG).map((part, place) => (place % 2 ? <mark key={place}>{part}</mark> : part))}</p>
      <footer>
        <span>
          <b>{note.author}</b>
          <a {...link}>
            <time dateTime={note.createdAt}>{WHEN.format(new Date(note.createdAt))}</time>
          </a>
        </span>
        {onDelete && (
          <button
            type="button"
            class={isAsking ? "asking" : ""}
            onClick={() => (isAsking ? onDelete() : setAsking(true))}
            onBlur={() => setAsking(false)}
          >
            {isAsking ? "Delete for good?" : "Delete"}
          </button>
        )}
      </footer>
    </li>
  );
}
