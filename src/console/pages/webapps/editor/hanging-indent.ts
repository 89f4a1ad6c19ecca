import { countColumn } from "@codemirror/state";
import { Decoration, EditorView } from "@codemirror/view";

const MOST_COLUMNS = 12;
const byDepth = Array.from({ length: MOST_COLUMNS + 1 }, (_, columns) => `hang-${columns}`);

/** The rest of a wrapped line starts under its beginning, so that a narrow pane keeps the code's shape. */
export const hangingIndent = [
  EditorView.theme(
    Object.fromEntries(byDepth.map((name, columns) => [`.${name}`, { textIndent: `${columns + 2}ch hanging` }])),
  ),
  EditorView.decorations.of(({ viewport, state: { doc, tabSize } }) => {
    const lines = [];
    for (let at = viewport.from; at <= viewport.to; ) {
      const { from, to, text } = doc.lineAt(at);
      const columns = Math.min(countColumn(text, tabSize, text.search(/\S|$/)), MOST_COLUMNS);
      lines.push(Decoration.line({ class: byDepth[columns] }).range(from));
      at = to + 1;
    }
    return Decoration.set(lines);
  }),
];
