import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";

const colours = HighlightStyle.define([
  { tag: [tags.keyword, tags.modifier], color: "light-dark(#8436a6, #d9a8f5)" },
  { tag: [tags.string, tags.regexp, tags.attributeValue], color: "var(--accent)" },
  { tag: [tags.tagName, tags.function(tags.variableName), tags.className, tags.typeName], color: "var(--info)" },
  { tag: [tags.attributeName, tags.number, tags.bool, tags.null, tags.atom, tags.unit], color: "var(--warning)" },
  { tag: [tags.comment, tags.meta, tags.angleBracket], color: "var(--muted)" },
  { tag: tags.invalid, color: "var(--problem)" },
]);

const tint = (colour: string, percent: number) => `color-mix(in srgb, var(${colour}) ${percent}%, transparent)`;
const floating = { color: "var(--text)", background: "var(--surface)", borderColor: "var(--line)" };

/** In the console's own colours, which reach into the shadow root and follow light and dark. */
export const codeTheme = [
  syntaxHighlighting(colours),
  EditorView.theme({
    "&": { height: "100%", fontSize: "0.8rem" },
    "&.cm-focused": { outline: "none" },
    ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.65" },
    ".cm-content": { padding: "0.6rem 0" },
    ".cm-cursor, .cm-dropCursor": { borderLeftColor: "var(--text)" },
    ".cm-gutters": { color: "var(--muted)", background: "var(--surface)", border: "none", paddingLeft: "0.35rem" },
    ".cm-activeLine": { background: tint("--text", 4) },
    ".cm-activeLineGutter": { color: "var(--text)", background: "none" },
    ".cm-selectionBackground, &.cm-focused > .cm-scroller > .cm-selectionLayer .cm-selectionBackground": {
      background: tint("--info", 22),
    },
    ".cm-selectionMatch, .cm-searchMatch": { background: tint("--warning", 18) },
    ".cm-specialChar": { color: "var(--problem)" },
    ".cm-panels, .cm-tooltip, .cm-foldPlaceholder": floating,
    ".cm-textfield, .cm-button": {
      ...floating,
      borderColor: "var(--edge)",
      borderRadius: "0.3rem",
      fontSize: "inherit",
    },
    ".cm-panel.cm-search [name=close]": { color: "inherit" },
    ".cm-tooltip-autocomplete ul li[aria-selected]": { color: "var(--accent)", background: "var(--accent-tint)" },
  }),
];
