// What a cell looks like: its editor or its prose, its buttons, its state and its answers.

import type { EditorView } from "@codemirror/view";
import { answerElement } from "./answers";
import type { Answer, Cell } from "./cell";
import { button, element, roving } from "./dom";
import { editor, replaceText } from "./editor";
import { faultElement, type Place } from "./faults";
import type { Output, Placed } from "./inputs";
import type { Language } from "./language";

export type State = "new" | "queued" | "running" | "done" | "failed" | "stale" | "stopped" | "unchecked";

export interface Actions {
  run(cell: Cell, goesOn: boolean): void;
  addAfter(cell: Cell): void;
  move(cell: Cell, step: number): void;
  remove(cell: Cell): void;
  /** Moves the focus to a neighbour, if there is one. */
  leave(cell: Cell, step: number): boolean;
  edited(): void;
  blurred(cell: Cell): void;
  /** Those that are defined in it or above it. */
  names(cell: Cell): string[];
  save(name: string): void;
}

/** Comments as a heading, paragraphs, and lines that are set in. */
function paragraphs(text: string, hasHeading: boolean): HTMLElement[] {
  const blocks = text.replace(/^# ?/gm, "").split(/\n\s*\n/);
  return blocks.map((block, at) => element(block.startsWith("  ") ? "pre" : hasHeading && at === 0 && !block.includes("\n") ? "h2" : "p", "", block));
}

export class CellView {
  readonly element = element("section", "cell");
  readonly editor: EditorView;
  private number = element("span", "number");
  private prose = element("div", "prose");
  private note = element("span", "note");
  private output = element("div", "output");
  /** Each output keeps its element, and so whether it is unfolded. A fault's is made again when its place changes. */
  private elements = new Map<Output, { made: HTMLElement; place: string }>();
  private halt = element("p", "halt");
  private shownProse = "";

  constructor(
    private cell: Cell,
    language: Language,
    private actions: Actions,
  ) {
    const run = (goesOn: boolean) => () => (this.settle(), actions.run(cell, goesOn), true);
    this.editor = editor(cell.text, language, {
      keys: [{ key: "Shift-Enter", run: run(true) }, { key: "Mod-Enter", run: run(false) }],
      names: () => actions.names(cell),
      leave: (step) => actions.leave(cell, step),
      changed: (text) => (cell.read(text), actions.edited()),
    });
    this.editor.contentDOM.addEventListener("blur", () => document.hasFocus() && actions.blurred(cell));

    const [field, bar] = [element("div", "editor"), element("div", "actions")];
    field.append(this.editor.dom);
    bar.append(
      button("▶", "Run this cell", run(false), "run"),
      button("✎", "Edit this text", () => this.edit(), "edit"),
      button("↑", "Move this cell up", () => actions.move(cell, -1), "up"),
      button("↓", "Move this cell down", () => actions.move(cell, 1), "down"),
      button("+", "Add a cell below", () => actions.addAfter(cell), "add"),
      button("×", "Delete this cell", () => actions.remove(cell), "delete"),
    );
    roving(bar, "This cell", 2);
    Object.assign(this.prose, { tabIndex: 0, title: "Double-click, or press Enter, to edit", ondblclick: () => this.edit() });
    this.prose.onkeydown = (event) => {
      const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
      if (step ? !actions.leave(cell, step) : event.key !== "Enter") return;
      event.preventDefault();
      if (!step && event.shiftKey) actions.run(cell, true);
      else if (!step) this.edit();
    };
    this.output.ariaLive = "polite";
    this.element.append(this.number, this.prose, field, bar, this.note, this.output);
    this.settle();
  }

  /** A cell of comments alone becomes prose when it is run. If it did so on losing the focus, it would shrink under the next tap. */
  private settle(): void {
    const hadFocus = this.element.contains(document.activeElement);
    if (this.element.classList.toggle("is-prose", this.cell.isProse) && hadFocus) this.prose.focus();
  }

  private edit(): void {
    this.element.classList.remove("is-prose");
    this.editor.focus();
  }

  setText(text: string): void {
    replaceText(this.editor, text);
    if (!this.editor.hasFocus) this.settle();
  }

  /** The cursor goes to this offset, if one is given. */
  focus(offset?: number): void {
    if (this.element.classList.contains("is-prose")) return this.prose.focus();
    this.editor.focus();
    const anchor = Math.min(offset ?? this.editor.state.selection.main.head, this.editor.state.doc.length);
    this.editor.dispatch({ selection: { anchor }, scrollIntoView: true });
  }

  /** Makes its answers again, as for a screen of another width. */
  forgetElements(): void {
    this.elements.clear();
  }

  show(at: number, state: State, note: string, placeOf: (fault: Placed, answer: Answer) => Place | undefined): void {
    this.element.dataset.state = state;
    this.element.ariaLabel = this.editor.contentDOM.ariaLabel = `Cell ${at + 1}`;
    for (const [part, text] of [[this.number, `${at + 1}`], [this.note, note]] as const) {
      if (part.textContent !== text) part.textContent = text;
    }
    if (this.cell.isProse && this.shownProse !== `${at === 0}${this.cell.text}`) {
      this.shownProse = `${at === 0}${this.cell.text}`;
      this.prose.replaceChildren(...paragraphs(this.cell.text, at === 0));
    }

    const [before, parts, said] = [this.elements, [] as HTMLElement[], new Set<string>()];
    this.elements = new Map();
    // From the last up, since a warning is left out where the error after it says the same.
    for (const answer of this.cell.answers.toReversed()) {
      for (const output of answer.result.outputs.toReversed()) {
        const fault = "fault" in output ? output.fault : undefined;
        if (fault && (answer.standing === "stale" || (fault.kind === "warning" && said.has(fault.message)))) continue;
        if (fault) said.add(fault.message);
        const found = fault && placeOf(fault, answer);
        const place = found ? `${found.number} ${found.line} ${found.from} ${found.to}` : "";
        const kept = this.elements.has(output) ? undefined : before.get(output);
        const make = () => ("fault" in output ? faultElement(output.fault, found) : answerElement(output, answer.input.role === "Full", this.actions));
        const made = kept?.place === place ? kept.made : make();
        made.dataset.standing = answer.standing;
        this.elements.set(output, { made, place });
        parts.unshift(made);
      }
    }
    if (state === "stopped") parts.push(Object.assign(this.halt, { textContent: `${this.cell.halt?.cause} The cells and the definitions stay.` }));
    const isSame = parts.length === this.output.children.length && parts.every((part, own) => part === this.output.children[own]);
    if (!isSame) this.output.replaceChildren(...parts);
  }
}
