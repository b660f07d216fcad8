// The cells in order, and what a user does with them. Every change ends in `refresh`, which makes the page agree with the texts.

import type { Diagnostic } from "@codemirror/lint";
import { NARROW } from "./answers";
import { Cell } from "./cell";
import type { Actions, State } from "./cellview";
import { button, byId, download, say } from "./dom";
import { mark } from "./editor";
import type { Engine } from "./engine";
import { placeOf } from "./faults";
import { isSetAside, type Part, toFile } from "./file";
import { link } from "./inputs";
import type { Language } from "./language";
import { Runner } from "./runner";
import { ignoreSecondClick, steadily } from "./steady";

export interface Deleted {
  text: string;
  at: number;
}

const listed = (numbers: number[]): string => `${numbers.length > 1 ? "cells" : "cell"} ${new Intl.ListFormat("en").format(numbers.map(String))}`;

export class Notebook implements Actions {
  cells: Cell[] = [];
  /** The last is the first to come back. */
  deleted: Deleted[] = [];
  /** Whether its cells may run without a click. */
  isTrusted = true;
  readonly runner: Runner;
  /** Called after each change. */
  onchange = (): void => {};
  /** Until the page is left, a deleted cell also keeps its answers from a file, and whether it waits. */
  private remains = new WeakMap<Deleted, Pick<Cell, "saved" | "will" | "isSlow" | "halt">>();
  private isRefreshDue = false;

  constructor(
    engine: Engine,
    private language: Language,
  ) {
    this.runner = new Runner(engine, () => this.cells, () => this.changed());
    NARROW.onchange = () => (this.cells.forEach((cell) => cell.view.forgetElements()), this.changed());
  }

  get texts(): string[] {
    return this.cells.map((cell) => cell.text);
  }

  /** The keys are right at once, and the page before it is next painted. */
  private relink(): void {
    link(this.cells.flatMap((cell) => cell.inputs));
    this.changed();
  }

  changed(): void {
    if (!this.isRefreshDue) queueMicrotask(() => this.refresh());
    this.isRefreshDue = true;
  }

  private refresh(): void {
    this.isRefreshDue = false;
    for (const cell of this.cells) {
      cell.updateAnswers((input) => this.runner.resultOf(input));
      if (this.isTrusted && cell.will === "unasked" && cell.answers.some((own) => own.standing === "stale")) cell.will = "follows";
    }
    this.runner.advance();
    this.cells.forEach((cell) => cell.updateAnswers((input) => this.runner.resultOf(input)));
    this.onchange();
    steadily(() => this.show());
  }

  private stateOf(cell: Cell, isDue: boolean): [State, string] {
    const has = (standing: string) => cell.answers.some((own) => own.standing === standing);
    if (this.runner.isRunning(cell)) return ["running", "Working…"];
    if (cell.inputs.length === 0) return ["new", ""];
    if (cell.isAnswered) return [cell.answers.every((own) => own.result.succeeded) ? "done" : "failed", ""];
    if (cell.halt?.cause && cell.isHalted) return ["stopped", "Stopped: waits for\u00a0▶"];
    if (has("stale") && cell.will !== "ordered") return ["stale", isDue ? "Stale: will run again" : cell.isSlow ? "Stale and slow: waits for\u00a0▶" : "Stale: waits for\u00a0▶"];
    if (isDue) return ["queued", "Waits its turn"];
    if (has("saved")) return ["unchecked", cell.answers.some((own) => own.result.outputs.length > 0) ? "From the file, not checked" : "Not run"];
    return cell.will === "unasked" ? ["new", "Not run"] : ["stale", cell.isSlow ? "Slow: waits for\u00a0▶" : "No answer: waits for\u00a0▶"];
  }

  private show(): void {
    const due = new Set(this.runner.due);
    const marks = new Map(this.cells.map((cell) => [cell, [] as Diagnostic[]]));
    this.cells.forEach((cell, at) =>
      cell.view.show(at, ...this.stateOf(cell, due.has(cell)), (fault, answer) => {
        const [place, severity] = [placeOf(fault, answer.input, this.cells), fault.kind === "warning" ? "warning" : "error"] as const;
        if (place) marks.get(place.cell)!.push({ from: place.from, to: place.to, severity, message: [fault.message, fault.help].filter(Boolean).join("; ") });
        return place;
      }),
    );
    marks.forEach((own, cell) => mark(cell.view.editor, own));
    byId<HTMLButtonElement>("stop").disabled = !this.runner.isBusy;
    Object.assign(byId("restore"), { hidden: this.deleted.length === 0, textContent: `Bring back a deleted cell (${this.deleted.length})` });
  }

  /** Nothing runs yet. */
  open(parts: Part[], isTrusted: boolean, deleted: Deleted[] = []): void {
    this.runner.stop();
    this.runner.results.clear();
    this.cells.forEach((cell) => cell.view.editor.destroy());
    this.cells = (parts.length > 0 ? parts : [{ text: "" }]).map(({ text, gap }: Part) => Object.assign(new Cell(text, this.language, this), { gap }));
    [this.isTrusted, this.deleted] = [isTrusted, deleted];
    byId("cells").replaceChildren(...this.cells.map((cell) => cell.view.element));
    this.relink();
    parts.forEach((part, at) => this.takeAnswers(this.cells[at], part));
    say(...(isTrusted ? [] : ["These cells came from elsewhere, and wait until you run them."]));
  }

  /** An input that the file had set aside stays so until it has run. */
  private takeAnswers(cell: Cell, { inputs }: Part): void {
    for (const input of inputs ? cell.inputs : []) {
      const answers = inputs![0]?.text === input.text ? inputs!.shift()!.answers : undefined;
      const outputs = answers ? [{ text: answers.replace(/^#> ?/gm, "") }] : [];
      if (answers !== "") cell.saved.set(input.key, { outputs, succeeded: answers !== undefined, answers: answers ?? "" });
    }
  }

  /** Takes the cells that another tab has written, and touches only those that differ. */
  adopt(texts: string[], deleted: Deleted[]): void {
    const spare = [...this.cells];
    const take = (at: number) => (at < 0 ? undefined : spare.splice(at, 1)[0]);
    const same = texts.map((text) => take(spare.findIndex((cell) => cell.text === text)));
    this.cells = texts.map((text, at) => same[at] ?? take(0) ?? new Cell(text, this.language, this));
    spare.forEach((cell) => (cell.view.element.remove(), cell.view.editor.destroy()));
    this.cells.forEach((cell, at) => {
      const there = byId("cells").children[at] ?? null;
      if (there !== cell.view.element) byId("cells").insertBefore(cell.view.element, there);
      cell.view.setText(texts[at]);
    });
    this.deleted = deleted;
    this.relink();
  }

  edited(): void {
    this.runner.wait();
    this.relink();
  }

  blurred(cell: Cell): void {
    // The editor cannot be changed from within its own event.
    queueMicrotask(() => (cell.will === "follows" && cell.addSeeds(), this.changed()));
  }

  names(cell: Cell): string[] {
    return this.cells.slice(0, this.cells.indexOf(cell) + 1).flatMap((own) => own.inputs.flatMap((input) => input.defines));
  }

  leave(cell: Cell, step: number): boolean {
    const next: Cell | undefined = this.cells[this.cells.indexOf(cell) + step];
    next?.view.focus(step > 0 ? 0 : Infinity);
    return next !== undefined;
  }

  private insert(cell: Cell, at: number): void {
    byId("cells").insertBefore(cell.view.element, this.cells[at]?.view.element ?? null);
    this.cells.splice(at, 0, cell);
    this.relink();
  }

  addAfter(cell?: Cell): void {
    const added = new Cell("", this.language, this);
    this.insert(added, cell ? this.cells.indexOf(cell) + 1 : this.cells.length);
    added.view.focus();
  }

  /** The neighbour changes sides and the page scrolls to match, so the button stays under the finger. */
  move(cell: Cell, step: number): void {
    const at = this.cells.indexOf(cell);
    if (!this.cells[at + step]) return;
    const [top, [other]] = [cell.view.element.getBoundingClientRect().top, this.cells.splice(at + step, 1)];
    cell.gap = other.gap = undefined;
    this.insert(other, at);
    scrollBy(0, cell.view.element.getBoundingClientRect().top - top);
  }

  remove(cell: Cell): void {
    const at = this.cells.indexOf(cell);
    ignoreSecondClick();
    this.cells.splice(at, 1);
    cell.view.element.remove();
    cell.view.editor.destroy();
    const [entry, { saved, will, isSlow, halt }] = [{ text: cell.text, at }, cell];
    this.remains.set(entry, { saved, will: will === "unasked" ? will : "follows", isSlow, halt });
    if (cell.text.trim() !== "") this.deleted = [...this.deleted, entry];
    if (this.cells.length === 0) this.addAfter();
    // On a phone the focus would bring up the keyboard.
    else if (matchMedia("(pointer: fine)").matches) this.cells[Math.min(at, this.cells.length - 1)].view.focus();
    this.relink();
    if (cell.text.trim() !== "") say(`Cell ${at + 1} was deleted.`, button("Undo", "", () => this.restore()));
  }

  restore(): void {
    const last = this.deleted.at(-1);
    if (!last) return say();
    const [cell, at] = [new Cell(last.text, this.language, this), Math.min(last.at, this.cells.length)];
    this.deleted = this.deleted.slice(0, -1);
    Object.assign(cell, this.remains.get(last) ?? { will: this.isTrusted ? "follows" : "unasked" });
    this.insert(cell, at);
    cell.view.focus();
    const more = this.deleted.length > 0 ? [` ${this.deleted.length} more can come back.`, button("Undo", "", () => this.restore())] : [];
    say(`Cell ${at + 1} is back.`, ...more);
  }

  /** The cells above it that have never run do so too, if they are quick. */
  run(cell: Cell, goesOn: boolean): void {
    const at = this.cells.indexOf(cell);
    for (const above of this.cells.slice(0, at).filter((own) => own.will === "unasked" && own.inputs.length > 0)) {
      above.addSeeds();
      above.will = "follows";
    }
    this.start([cell]);
    if (goesOn && at + 1 === this.cells.length) this.addAfter();
    else if (goesOn) this.cells[at + 1].view.focus();
  }

  start(cells: Cell[]): void {
    if (!this.isTrusted) say();
    this.isTrusted = true;
    cells.forEach((cell) => cell.addSeeds());
    cells.filter((cell) => cell.inputs.length > 0).forEach((cell) => this.runner.order(cell));
    this.runner.resume();
  }

  stop(): void {
    this.runner.stop();
    this.changed();
  }

  /** Downloads a session file, and says what in it `luo replay --check` would not confirm. */
  save(name: string): void {
    const numbers = (test: (cell: Cell) => boolean) => this.cells.flatMap((cell, at) => (test(cell) ? [at + 1] : []));
    const isBare = (cell: Cell) =>
      cell.inputs.some((input) => input.role !== "Declaration" && !isSetAside(cell, input) && !cell.answerTo(input));
    const remarks: [number[], (cells: string) => string][] = [
      [numbers(isBare), (cells) => `There is no current answer for ${cells}.`],
      [numbers((cell) => cell.inputs.some((input) => isSetAside(cell, input))), (cells) => `What has no answer in ${cells} is kept as a comment.`],
      [numbers((cell) => cell.answers.some((own) => own.standing === "saved" && own.result.succeeded)), (cells) => `The answers of ${cells} are the old file's, and were not checked.`],
    ];
    download(name, toFile(this.cells, this.language));
    say([`${name} went to the browser's downloads.`, ...remarks.filter(([cells]) => cells.length > 0).map(([cells, words]) => words(listed(cells)))].join(" "));
  }
}
