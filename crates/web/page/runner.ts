// Decides which input runs next, and keeps the results by their keys.

import type { Cell } from "./cell";
import type { Ending, Engine } from "./engine";
import { changesSession, type Input, isAnswered, type Result } from "./inputs";

/** In milliseconds: the pause in typing after which stale answers run again. */
const PAUSE = 500;
/** A cell with an input that takes longer is slow, and from then on waits to be run. */
const SLOW = 3000;
/** What nobody asked to run is ended after so long. */
const PATIENCE = 6000;
/** Ending the worker loses what it has computed, so work that is no longer wanted may still take so long. */
const GRACE = 200;
/** So many results that are not current are kept, for an edit that is undone. */
const SPARE = 100;

interface Job {
  cell: Cell;
  key: string;
  timers: number[];
  isDropped: boolean;
}

export class Runner {
  results = new Map<string, Result>();
  private job?: Job;
  private pause?: number;

  constructor(
    private engine: Engine,
    private cells: () => Cell[],
    private changed: () => void,
  ) {}

  resultOf(input: Input): Result | undefined {
    return this.results.get(input.key) ?? this.results.get(input.wideKey);
  }

  private lacking(cell: Cell): Input | undefined {
    return cell.inputs.find((input) => !this.resultOf(input));
  }

  isRunning(cell: Cell): boolean {
    return this.job?.cell === cell && !this.job.isDropped;
  }

  /** Half an input is no error while it is being typed, and nor is what lacks it below. */
  private isTyping(cell: Cell): boolean {
    return cell.will === "follows" && cell.inputs.some((input) => input.fault && !this.resultOf(input)) && cell.view.editor.hasFocus;
  }

  /** Those that have an input to run, and need no click for that. */
  get due(): Cell[] {
    const typed = this.cells().findIndex((cell) => this.isTyping(cell));
    const mayRun = (cell: Cell, at: number) => cell.will === "ordered" || (cell.runsByItself && (typed < 0 || at < typed));
    return this.cells().filter((cell, at) => this.lacking(cell) && mayRun(cell, at));
  }

  get isBusy(): boolean {
    return this.job !== undefined || this.due.length > 0;
  }

  /** Holds back what would run by itself until the typing pauses. */
  wait(): void {
    clearTimeout(this.pause);
    this.pause = setTimeout(() => this.resume(), PAUSE);
  }

  resume(): void {
    clearTimeout(this.pause);
    this.pause = undefined;
    this.changed();
  }

  /** Runs a cell anew, however long it takes. If it is running, that goes on. */
  order(cell: Cell): void {
    if (!this.isRunning(cell)) {
      cell.inputs.forEach((input) => [input.key, input.wideKey].forEach((key) => this.results.delete(key)));
      cell.isSlow = false;
    }
    [cell.will, cell.halt] = ["ordered", undefined];
  }

  stop(): void {
    for (const cell of new Set([...this.due, ...this.cells().filter((own) => this.isRunning(own))])) {
      cell.stop(this.isRunning(cell) ? "Stopped." : undefined);
    }
    if (this.job) this.job.isDropped = true;
    this.engine.stop();
  }

  /** After any change: drops work that is no longer wanted, and starts the next. */
  advance(): void {
    const [cells, job] = [this.cells(), this.job];
    if (job && !job.isDropped && !(cells.includes(job.cell) && job.cell.inputs.some((input) => input.key === job.key))) {
      job.isDropped = true;
      job.timers.push(setTimeout(() => this.engine.stop(), GRACE));
    }
    for (const cell of cells) {
      if (cell.will === "ordered") {
        for (const input of cell.inputs) this.settleUnreadable(input);
        if (!this.lacking(cell)) cell.will = "follows";
      }
    }
    if (job) return;
    const { due } = this;
    const next = due.find((cell) => cell.will === "ordered") ?? (this.pause === undefined ? due[0] : undefined);
    if (!next) return this.prune();
    const input = this.lacking(next)!;
    if (this.settleUnreadable(input)) queueMicrotask(this.changed);
    else void this.run(next, input);
  }

  private settleUnreadable({ key, fault }: Input): boolean {
    if (fault && !this.results.has(key)) this.results.set(key, { outputs: [{ fault }], succeeded: false, answers: "" });
    return fault !== null;
  }

  /** The inputs that leave the session as this one finds it. */
  private earlier(input: Input): Input[] {
    const all = this.cells().flatMap((cell) => cell.inputs);
    const above = all.slice(0, all.indexOf(input));
    const isLast = (own: Input) => input.role === "Full" && isAnswered(own.role) && this.resultOf(own)?.succeeded !== false;
    const last = above.findLast(isLast);
    return above.filter((own) => changesSession(own.role) || own === last);
  }

  private async run(cell: Cell, input: Input): Promise<void> {
    const { key, wideKey } = input;
    const job: Job = { cell, key, timers: [], isDropped: false };
    const markSlow = () => {
      cell.isSlow ||= !job.isDropped;
      this.changed();
    };
    job.timers.push(setTimeout(markSlow, SLOW), setTimeout(() => cell.will === "ordered" || this.engine.stop(), PATIENCE));
    this.job = job;
    const ending: Ending = await this.engine.run(this.earlier(input), input);
    job.timers.forEach(clearTimeout);
    this.job = undefined;
    if ("outputs" in ending) this.results.set(ending.outputs.some((own) => "fault" in own) ? wideKey : key, ending);
    else if ("trap" in ending && !job.isDropped) cell.stop(`The engine ran out of stack or memory, or met a fault of its own (${ending.trap}).`);
    this.changed();
  }

  private prune(): void {
    const current = new Set(this.cells().flatMap((cell) => cell.inputs.flatMap((input) => [input.key, input.wideKey])));
    const old = [...this.results.keys()].filter((key) => !current.has(key));
    old.slice(0, -SPARE).forEach((key) => this.results.delete(key));
  }
}
