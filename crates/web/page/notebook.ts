// The cells in order, and the queue of those that are to run.

import { type Actions, Cell } from "./cell";
import { button, byId, say } from "./dom";
import { mark, unmark } from "./editor";
import type { Ending, Engine } from "./engine";
import type { Language } from "./language";
import type { Output } from "./module";

/** In a session file, this starts each line of a cell that must not be replayed. */
const SET_ASIDE = "#| ";

export interface Kept {
  cells: string[];
  /** The positions of cells that were stopped or did not end. They run again only when they are asked to. */
  halted: number[];
  /** Whether its cells may run without a click. */
  isTrusted: boolean;
}

export class Notebook implements Actions {
  cells: Cell[] = [];
  private isTrusted = true;
  private queue: Cell[] = [];
  private isBusy = false;
  private runs = 0;

  constructor(
    private engine: Engine,
    private language: Language,
    private keep: (kept: Kept) => void,
  ) {}

  changed(): void {
    const halted = this.cells.flatMap((cell, at) => (["running", "stopped"].includes(cell.state) ? [at] : []));
    this.keep({ cells: this.cells.map((cell) => cell.text), halted, isTrusted: this.isTrusted });
  }

  open({ cells, halted, isTrusted }: Kept): void {
    this.stop();
    this.engine.reset();
    this.cells.forEach((cell) => cell.view.destroy());
    this.cells = (cells.length > 0 ? cells : [""]).map((text, at) => new Cell(text, this.language, this, at === 0));
    byId("cells").replaceChildren(...this.cells.map((cell) => cell.element));
    halted.forEach((at) => this.end(this.cells[at], { stopped: true }));
    [this.isTrusted, this.language.names] = [isTrusted, []];
    say(...(isTrusted ? [] : ["These cells came from elsewhere, and wait until you run them."]));
    this.changed();
    if (isTrusted) this.start(this.cells.filter((cell) => cell.state === "new"));
  }

  private insert(cell: Cell, at: number): void {
    byId("cells").insertBefore(cell.element, this.cells[at]?.element ?? null);
    this.cells.splice(at, 0, cell);
    cell.focus();
    this.changed();
  }

  addAfter(cell?: Cell): void {
    this.insert(new Cell("", this.language, this, false), cell ? this.cells.indexOf(cell) + 1 : this.cells.length);
  }

  remove(cell: Cell): void {
    const at = this.cells.indexOf(cell);
    this.cells.splice(at, 1);
    this.queue = this.queue.filter((own) => own !== cell);
    cell.element.remove();
    if (cell.state === "queued") cell.state = "new";
    if (this.cells.length === 0) this.addAfter();
    this.cells[Math.min(at, this.cells.length - 1)].focus();
    const undo = () => (say(), this.insert(cell, Math.min(at, this.cells.length)));
    say("A cell was deleted.", button("Undo", "", undo));
    this.changed();
  }

  /** The cells above it that have never run go first, since it may need their definitions. */
  run(cell: Cell, goesOn: boolean): void {
    const at = this.cells.indexOf(cell);
    this.start([...this.cells.slice(0, at).filter((own) => own.state === "new"), cell]);
    if (goesOn && at + 1 === this.cells.length) this.addAfter();
    else if (goesOn) this.cells[at + 1].focus();
  }

  /** From no definitions. */
  runAll(): void {
    this.stop();
    this.engine.reset();
    this.start(this.cells);
  }

  stop(): void {
    this.queue.splice(0).forEach((cell) => (cell.state = "new"));
    this.engine.stop();
  }

  private start(cells: Cell[]): void {
    if (!this.isTrusted) say();
    this.isTrusted = true;
    for (const cell of cells.filter((own) => !this.queue.includes(own))) {
      cell.state = "queued";
      this.queue.push(cell);
    }
    if (!this.isBusy) void this.work();
  }

  private async work(): Promise<void> {
    this.isBusy = true;
    byId<HTMLButtonElement>("stop").disabled = false;
    for (let cell: Cell | undefined; (cell = this.queue.shift()); ) await this.runCell(cell);
    this.isBusy = false;
    byId<HTMLButtonElement>("stop").disabled = true;
  }

  private async runCell(cell: Cell): Promise<void> {
    const text = cell.text;
    cell.clear();
    if (cell.isProse || text.trim() === "") {
      cell.state = "new";
      return;
    }
    [cell.state, cell.name] = ["running", `run ${++this.runs}`];
    unmark(cell.view);
    this.changed();
    const ending = await this.engine.run(cell.name, `${text}\n`, (output: Output) => {
      cell.show(output);
      // A fault may lie in the declaration of another cell.
      const source = "error" in output && this.cells.find((own) => own.name === output.error.source && own.state !== "edited");
      if (source) mark(source.view, output.error);
    });
    this.end(cell, ending);
    if (this.queue.includes(cell)) cell.state = "queued";
    else if (cell.text !== text) cell.state = "edited";
    this.changed();
  }

  private end(cell: Cell, ending: Ending): void {
    if ("succeeded" in ending) {
      [cell.state, cell.saved, this.language.names] = [ending.succeeded ? "done" : "failed", ending.saved, ending.names];
      return;
    }
    const cause = "trap" in ending ? `The engine ran out of stack or memory, or met a fault of its own (${ending.trap}).` : "Stopped.";
    const error = { kind: "trap" in ending ? "limit" : "warning", message: cause };
    cell.show({ error, text: `${cause} The cells and the definitions stay.` });
    cell.state = "stopped";
  }

  /** A session file. A cell that failed is kept in comments, so that the rest replays. */
  file(): string {
    const part = (cell: Cell) => {
      if (["failed", "stopped"].includes(cell.state)) return cell.text.replace(/^/gm, SET_ASIDE);
      return cell.state === "done" && /^[^#\s]/m.test(cell.saved) ? cell.saved.trimEnd() : cell.text.trimEnd();
    };
    return `#! luo session 1\n${this.cells.map(part).filter(Boolean).join("\n\n")}\n`;
  }

  cellsOf(file: string): string[] {
    const restored = (text: string) => text.replace(/^#\|( |$)/gm, "");
    return this.language.cells(file).map((text) => (text.split("\n").every((line) => line.startsWith("#|")) ? restored(text) : text));
  }
}
