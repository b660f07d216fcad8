// CodeMirror, with luo's colours, completions and marks.

import { acceptCompletion, autocompletion, type CompletionContext } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, insertNewlineKeepIndent } from "@codemirror/commands";
import { type Diagnostic, forEachDiagnostic, setDiagnostics } from "@codemirror/lint";
import { Prec, RangeSetBuilder } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, type KeyBinding, keymap, placeholder } from "@codemirror/view";
import type { Language } from "./language";
import type { Fault } from "./module";

function colours(language: Language, text: string): DecorationSet {
  const marks = new RangeSetBuilder<Decoration>();
  let start = 0;
  for (const [kind, length] of language.tokens(text)) {
    if (kind !== "Plain") marks.add(start, start + length, Decoration.mark({ class: kind }));
    start += length;
  }
  return marks.finish();
}

export function editor(text: string, language: Language, keys: KeyBinding[], changed: () => void): EditorView {
  const complete = ({ state, pos, explicit }: CompletionContext) => {
    const line = state.doc.lineAt(pos);
    const before = line.text.slice(0, pos - line.from);
    const [start, words] = language.complete(before);
    if (before.includes("#") || (!explicit && before.length - start < 2)) return null;
    return { from: line.from + start, options: words.map((label) => ({ label })) };
  };
  return new EditorView({
    doc: text,
    extensions: [
      // Enter never completes, since a whole word is often the start of another. Tab leaves unless it completes.
      Prec.highest(keymap.of([{ key: "Enter", run: insertNewlineKeepIndent }, { key: "Tab", run: acceptCompletion }])),
      keymap.of([...keys, ...defaultKeymap, ...historyKeymap]),
      history(),
      autocompletion({ override: [complete], icons: false }),
      placeholder("A declaration or a question; try help"),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Cell", autocapitalize: "off" }),
      EditorView.decorations.compute(["doc"], (state) => colours(language, state.doc.toString())),
      EditorView.updateListener.of((update) => update.docChanged && changed()),
    ],
  });
}

/** Underlines the word that a fault points at. */
export function mark(view: EditorView, { kind, message, help, line = 1, column = 1 }: Fault): void {
  const own = view.state.doc.line(Math.min(line, view.state.doc.lines));
  const offset = [...own.text].slice(0, column - 1).join("").length;
  const length = own.text.slice(offset).match(/^([\p{L}\p{N}_]+|.)?/u)![0].length;
  const from = own.from + offset;
  const severity = kind === "warning" ? "warning" : "error";
  const all: Diagnostic[] = [{ from, to: from + length, severity, message: help ? `${message}; ${help}` : message }];
  forEachDiagnostic(view.state, (earlier, from, to) => all.push({ ...earlier, from, to }));
  view.dispatch(setDiagnostics(view.state, all));
}

export function unmark(view: EditorView): void {
  view.dispatch(setDiagnostics(view.state, []));
}
