// One cell: its text, its state and its output.

import type { EditorView } from "@codemirror/view";
import { button, download, element } from "./dom";
import { editor } from "./editor";
import type { Language } from "./language";
import type { Output } from "./module";

export type State = "new" | "queued" | "running" | "done" | "failed" | "stopped" | "edited";

export interface Actions {
  run(cell: Cell, goesOn: boolean): void;
  addAfter(cell: Cell): void;
  remove(cell: Cell): void;
  changed(): void;
}

/** Comments as a heading, paragraphs, and lines that are set in. */
function paragraphs(text: string, hasHeading: boolean): HTMLElement[] {
  const blocks = text.replace(/^# ?/gm, "").split(/\n\s*\n/);
  return blocks.map((block, at) => element(block.startsWith("  ") ? "pre" : hasHeading && at === 0 && !block.includes("\n") ? "h2" : "p", "", block));
}

export class Cell {
  readonly element = element("section", "cell");
  readonly view: EditorView;
  /** What an error calls its last run. */
  name = "";
  /** Its part of a session file, from that run. */
  saved = "";
  private prose = element("div", "prose");
  private output = element("div", "output");

  constructor(text: string, language: Language, actions: Actions, private isFirst: boolean) {
    const run = (goesOn: boolean) => () => (actions.run(this, goesOn), true);
    const keys = [{ key: "Shift-Enter", run: run(true) }, { key: "Mod-Enter", run: run(false) }];
    this.view = editor(text, language, keys, () => {
      if (!["new", "queued", "running"].includes(this.state)) this.state = "edited";
      actions.changed();
    });
    const [field, buttons] = [element("div", "editor"), element("div", "actions")];
    field.append(this.view.dom);
    buttons.append(
      button("▶", "Run this cell", run(false), "run"),
      button("+", "Add a cell below", () => actions.addAfter(this)),
      button("×", "Delete this cell", () => actions.remove(this)),
    );
    Object.assign(this.prose, { tabIndex: 0, title: "Double-click, or press Enter, to edit", ondblclick: () => this.edit() });
    this.prose.onkeydown = (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      if (event.shiftKey) actions.run(this, true);
      else this.edit();
    };
    this.view.contentDOM.addEventListener("blur", () => document.hasFocus() && this.settle());
    this.output.ariaLive = "polite";
    this.element.append(this.prose, field, buttons, this.output);
    this.state = "new";
    this.settle();
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  get state(): State {
    return this.element.dataset.state as State;
  }

  set state(state: State) {
    this.element.dataset.state = state;
  }

  get isProse(): boolean {
    return this.text.split("\n").every((line) => line.startsWith("#"));
  }

  /** A cell of comments alone is shown as prose. */
  private settle(): void {
    if (this.element.classList.toggle("is-prose", this.isProse)) this.prose.replaceChildren(...paragraphs(this.text, this.isFirst));
  }

  private edit(): void {
    this.element.classList.remove("is-prose");
    this.view.focus();
  }

  focus(): void {
    if (this.isProse) this.prose.focus();
    else this.view.focus();
    this.element.scrollIntoView({ block: "nearest" });
  }

  clear(): void {
    this.output.replaceChildren();
  }

  show(output: Output): void {
    if ("html" in output) {
      // The engine has escaped every text in it, and the page's policy runs no inline script.
      this.output.append(Object.assign(element("div", "answer"), { innerHTML: output.html }));
    } else if ("file" in output) {
      const { file, bytes } = output;
      this.output.append(button(`Download ${file}`, "", () => download(file, new Uint8Array(bytes))));
    } else {
      const kind = "error" in output ? (output.error.kind === "warning" ? "warning" : "error") : "answer";
      this.output.append(element("pre", kind, output.text));
    }
  }
}
