// CodeMirror, with luo's colours, completions and marks.

import { acceptCompletion, autocompletion, type CompletionContext, selectedCompletion } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, insertNewlineKeepIndent } from "@codemirror/commands";
import { type Diagnostic, forEachDiagnostic, setDiagnostics } from "@codemirror/lint";
import { Prec, RangeSetBuilder } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, type KeyBinding, keymap, placeholder } from "@codemirror/view";
import type { Language } from "./language";

interface Surroundings {
  keys: KeyBinding[];
  names(): string[];
  leave(step: number): boolean;
  changed(text: string): void;
}

const NAME = /^[\p{L}_][\p{L}\p{N}_]*$/u;

function colours(language: Language, text: string): DecorationSet {
  const marks = new RangeSetBuilder<Decoration>();
  let start = 0;
  for (const [kind, length] of language.tokens(text)) {
    if (kind !== "Plain") marks.add(start, start + length, Decoration.mark({ class: kind }));
    start += length;
  }
  return marks.finish();
}

/** The parameters and variables of the declaration at the cursor: its names, but for the one that is being typed. */
function locals(language: Language, text: string, cursor: number): string[] {
  const piece = language.outline(text).pieces.findLast((own) => own.start <= cursor);
  if (piece?.role !== "Declaration" && piece?.role !== "Unreadable") return [];
  const names: string[] = [];
  let start = piece.start;
  for (const [kind, length] of language.tokens(text.slice(piece.start, piece.stop))) {
    if (kind === "Command" && start === piece.start) return [];
    const word = text.slice(start, start + length);
    if (kind === "Plain" && NAME.test(word) && !(start < cursor && cursor <= start + length)) names.push(word);
    start += length;
  }
  return names;
}

/** A word that is whole already is left as it is, though it may be the start of another. */
function completeOrBreak(view: EditorView): boolean {
  const { state } = view;
  const word = state.wordAt(state.selection.main.head);
  const isWhole = word !== null && selectedCompletion(state)?.label === state.sliceDoc(word.from, word.to);
  return (!isWhole && acceptCompletion(view)) || insertNewlineKeepIndent(view);
}

/** Whether the cursor is in the first or the last row, as the lines are wrapped. */
function isAtEdge(view: EditorView, step: number): boolean {
  const { main } = view.state.selection;
  return main.empty && view.moveToLineBoundary(main, step > 0).head === (step > 0 ? view.state.doc.length : 0);
}

export function editor(text: string, language: Language, { keys, names, leave, changed }: Surroundings): EditorView {
  const complete = ({ state, pos, explicit }: CompletionContext) => {
    const line = state.doc.lineAt(pos);
    const before = line.text.slice(0, pos - line.from);
    const [start, words] = language.complete(before, [...names(), ...locals(language, state.doc.toString(), pos)]);
    if (before.includes("#") || (!explicit && before.length - start < 2)) return null;
    return { from: line.from + start, options: words.map((label) => ({ label })) };
  };
  const cross = (key: string, step: number): KeyBinding => ({ key, run: (view) => isAtEdge(view, step) && leave(step) });
  return new EditorView({
    doc: text,
    extensions: [
      // Tab leaves unless it completes.
      Prec.highest(keymap.of([{ key: "Enter", run: completeOrBreak }, { key: "Tab", run: acceptCompletion }])),
      keymap.of([...keys, cross("ArrowUp", -1), cross("ArrowDown", 1), ...defaultKeymap, ...historyKeymap]),
      history(),
      autocompletion({ override: [complete], icons: false }),
      placeholder("A declaration or a question; try help"),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ autocapitalize: "off" }),
      EditorView.scrollMargins.of(() => ({ top: 110, bottom: 70 })),
      EditorView.decorations.compute(["doc"], (state) => colours(language, state.doc.toString())),
      EditorView.updateListener.of((update) => update.docChanged && changed(update.state.doc.toString())),
    ],
  });
}

/** Changes only the part that differs, so that the cursor stays. */
export function replaceText(view: EditorView, text: string): void {
  const old = view.state.doc.toString();
  let [from, kept] = [0, 0];
  while (from < old.length && old[from] === text[from]) from++;
  while (from + kept < Math.min(old.length, text.length) && old.at(-1 - kept) === text.at(-1 - kept)) kept++;
  if (old !== text) view.dispatch({ changes: { from, to: old.length - kept, insert: text.slice(from, text.length - kept) } });
}

/** Underlines these words, and no others. */
export function mark(view: EditorView, marks: Diagnostic[]): void {
  const [old, named] = [new Set<string>(), (from: number, to: number, message: string) => `${from} ${to} ${message}`];
  forEachDiagnostic(view.state, ({ message }, from, to) => old.add(named(from, to, message)));
  const wanted = new Map(marks.map((own) => [named(own.from, own.to, own.message), own]));
  if (old.size !== wanted.size || [...old].some((own) => !wanted.has(own))) view.dispatch(setDiagnostics(view.state, [...wanted.values()]));
}
