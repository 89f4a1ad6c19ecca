import { indentWithTab } from "@codemirror/commands";
import { css } from "@codemirror/lang-css";
import { html } from "@codemirror/lang-html";
import { javascript } from "@codemirror/lang-javascript";
import { json } from "@codemirror/lang-json";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";
import { basicSetup } from "codemirror";
import { useLayoutEffect, useRef } from "preact/hooks";
import { codeTheme } from "./code-theme.ts";
import { hangingIndent } from "./hanging-indent.ts";
import { joinFormat, splitFormat } from "./text-format.ts";

const LANGUAGES: [RegExp, () => Extension][] = [
  [/\.(html?|svg|xml)$/i, html],
  [/\.css$/i, css],
  [/\.[cm]?jsx?$/i, () => javascript({ jsx: true })],
  [/\.tsx?$/i, () => javascript({ typescript: true })],
  [/\.((geo)?json|map|webmanifest)$/i, json],
];

/** A new object means that the file was read again. */
export interface OpenFile {
  path: string;
  text: string;
}

/** An editor's state, with its undo history, and the stored text that it stands for. */
interface Buffer {
  state: EditorState;
  stored: string;
}

function createBuffer({ path, text: stored }: OpenFile, onChange: (path: string, stored: string) => void): Buffer {
  const { text, format } = splitFormat(stored);
  const extensions = [
    basicSetup,
    codeTheme,
    EditorView.lineWrapping,
    hangingIndent,
    keymap.of([indentWithTab]),
    LANGUAGES.find(([pattern]) => pattern.test(path))?.[1]() ?? [],
    format.endings === "mixed" ? EditorState.lineSeparator.of("\n") : [],
    EditorView.contentAttributes.of({ "aria-label": `Code of ${path}`, tabindex: "0" }),
    EditorView.updateListener.of(({ state, docChanged }) => {
      buffer.state = state;
      if (!docChanged) return;
      buffer.stored = joinFormat(state.doc.toString(), format);
      onChange(path, buffer.stored);
    }),
  ];
  const buffer = { state: EditorState.create({ doc: text, extensions }), stored };
  return buffer;
}

export function Code({ file, onChange }: { file: OpenFile; onChange(path: string, stored: string): void }) {
  const host = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(undefined);
  const buffers = useRef(new Map<string, Buffer>()).current;

  useLayoutEffect(() => {
    // In a shadow root CodeMirror adopts a style sheet. In the document it would add a <style>, which the CSP blocks.
    const root = host.current?.attachShadow({ mode: "open" });
    view.current = new EditorView({ root, parent: root });
    return () => view.current?.destroy();
  }, []);

  useLayoutEffect(() => {
    const known = buffers.get(file.path);
    const buffer = known?.stored === file.text ? known : createBuffer(file, onChange);
    buffers.set(file.path, buffer);
    if (!view.current || view.current.state === buffer.state) return;
    view.current.setState(buffer.state);
    view.current.dispatch({ effects: EditorView.scrollIntoView(buffer.state.selection.main, { y: "center" }) });
  }, [file]);

  return <div ref={host} class="code" />;
}
