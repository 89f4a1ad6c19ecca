import { useState } from "preact/hooks";
import { COLOURS, type Colour } from "../src/shared.ts";

interface Props {
  maxLength: number;
  /** Says whether the note was saved. */
  onAdd(text: string, colour: Colour): Promise<boolean>;
}

export function Composer({ maxLength, onAdd }: Props) {
  const [text, setText] = useState("");
  const [colour, setColour] = useState<Colour>("yellow");
  const [isSaving, setSaving] = useState(false);
  const isTooLong = text.length > maxLength;
  const maySave = !isSaving && !isTooLong && text.trim() !== "";

  async function save(event: Event) {
    event.preventDefault();
    if (!maySave) return;
    setSaving(true);
    if (await onAdd(text, colour)) setText("");
    setSaving(false);
  }

  return (
    <form class="composer" data-colour={colour} onSubmit={save}>
      <textarea
        aria-label="New note"
        placeholder="Write a note. A #tag helps others find it."
        rows={3}
        value={text}
        readOnly={isSaving}
        onInput={({ currentTarget }) => setText(currentTarget.value)}
        onKeyDown={(event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && save(event)}
      />
      <div class="tools">
        <fieldset aria-label="Colour">
          {COLOURS.map((each) => (
            <input
              key={each}
              type="radio"
              name="colour"
              aria-label={each}
              data-colour={each}
              checked={each === colour}
              onChange={() => setColour(each)}
            />
          ))}
        </fieldset>
        <span class={isTooLong ? "count over" : "count"}>
          {text.length} / {maxLength}
        </span>
        <button type="submit" class="add" disabled={!maySave}>
          Add note
        </button>
      </div>
    </form>
  );
}
