// One cell: its text, its inputs, and whether it is to run.

import { type Actions, CellView } from "./cellview";
import { digest, type Input, inputsOf, type Result } from "./inputs";
import type { Language, Outline } from "./language";

/** It has never been run; it runs again when it is stale; or it was run just now. */
export type Will = "unasked" | "follows" | "ordered";

/** What stands under an input. */
export interface Answer {
  input: Input;
  result: Result;
  /** `saved` is what a file says, which has not been checked here. */
  standing: "current" | "saved" | "stale";
}

export class Cell {
  readonly view: CellView;
  outline!: Outline;
  inputs: Input[] = [];
  will: Will = "unasked";
  isSlow = false;
  /** The keys that it had when Stop reached it. With a cause it was running, and waits even if they change. */
  halt?: { signature: string; cause?: string };
  /** The answers that its file had, by their keys. */
  saved = new Map<string, Result>();
  /** The empty lines before it in that file. */
  gap?: number;
  answers: Answer[] = [];

  constructor(
    public text: string,
    private language: Language,
    actions: Actions,
  ) {
    this.read(text);
    this.view = new CellView(this, language, actions);
  }

  read(text: string): void {
    [this.text, this.outline] = [text, this.language.outline(text)];
    this.inputs = inputsOf(this.outline);
    if (this.will === "ordered") this.will = "follows";
  }

  get isProse(): boolean {
    return this.text.split("\n").every((line) => line.startsWith("#"));
  }

  get signature(): string {
    return digest(this.inputs.map((input) => input.key).join());
  }

  get isHalted(): boolean {
    return this.halt !== undefined && this.halt.signature === this.signature;
  }

  get lacksSeed(): boolean {
    return this.inputs.some((input) => input.seeded !== null);
  }

  get runsByItself(): boolean {
    return this.will === "follows" && !(this.isSlow || this.halt?.cause || this.isHalted || this.lacksSeed);
  }

  stop(cause?: string): void {
    [this.will, this.halt] = ["follows", { signature: this.signature, cause }];
    if (cause) this.answers = [];
  }

  /** A seed goes into the text, so that every copy of the notebook draws the same. */
  addSeeds(): void {
    if (!this.lacksSeed) return;
    const seed = (text: string, { start, stop, seeded }: Input) => (seeded ? text.slice(0, start) + seeded + text.slice(stop) : text);
    this.view.setText(this.inputs.reduceRight(seed, this.outline.text));
  }

  /** An input with no answer keeps the one that stood in its place, as stale. */
  updateAnswers(resultOf: (input: Input) => Result | undefined): void {
    const texts = new Set(this.inputs.map((input) => input.text));
    const orphans = this.answers.filter((own) => !texts.has(own.input.text));
    this.answers = this.inputs.flatMap((input): Answer[] => {
      const [current, saved] = [this.will === "unasked" ? undefined : resultOf(input), this.saved.get(input.key)];
      if (current ?? saved) return [{ input, result: current ?? saved!, standing: current ? "current" : "saved" }];
      const old = this.answers.find((own) => own.input.text === input.text) ?? orphans.shift();
      return old ? [{ input, result: old.result, standing: "stale" }] : [];
    });
    if (this.isAnswered) this.halt = undefined;
  }

  /** The one that a file may hold, which is any but a stale one. */
  answerTo(input: Input): Answer | undefined {
    return this.answers.find((own) => own.input === input && own.standing !== "stale");
  }

  get isAnswered(): boolean {
    return this.answers.filter((own) => own.standing === "current").length === this.inputs.length;
  }
}
