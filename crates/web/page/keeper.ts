// Keeps the open notebook and its record the same, whichever tab changes it.

import { button, byId, say } from "./dom";
import type { Part } from "./file";
import { digest, type Result } from "./inputs";
import type { Notebook } from "./notebook";
import { type Entry, isKeyOf, markUsed, newId, type Progress, progressOf, read, stored, unkept, write, writeProgress } from "./storage";

declare const BUILD: string;

/** In milliseconds: answers are written at most so often. */
const INTERVAL = 300;
/** In characters: the answers of one notebook leave room for the cells of many. */
const MOST_ANSWERS = 600_000;
const MOST_TABS = 20;

const same = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

export class Keeper {
  /** A lesson or an empty notebook has no record until it is changed. */
  id?: string;
  lesson?: string;
  /** Called when the notebook gets a record of its own. */
  onrecord = (_: string): void => {};
  /** The record as this tab last read or wrote it. */
  private known!: Entry;
  private tab = newId();
  private timer?: number;

  constructor(private notebook: Notebook) {
    notebook.onchange = () => this.keep();
    addEventListener("storage", ({ key }) => this.id && isKeyOf(key, this.id) && this.look());
    // A tab that was frozen has missed those events.
    addEventListener("pageshow", () => this.look());
    document.addEventListener("visibilitychange", () => (document.hidden ? this.keepProgress() : this.look()));
    addEventListener("pagehide", () => this.keepProgress());
    addEventListener("beforeunload", (event) => unkept.size > 0 && event.preventDefault());
  }

  private contents(): Pick<Entry, "cells" | "deleted" | "isTrusted"> {
    return { cells: this.notebook.texts, deleted: this.notebook.deleted, isTrusted: this.notebook.isTrusted };
  }

  /** Opens cells that have no record. Those from elsewhere get one at once, and wait; the others run. */
  begin(parts: Part[], isTrusted: boolean, { lesson, name }: Pick<Entry, "lesson" | "name"> = {}): void {
    this.keepProgress();
    this.notebook.open(parts, isTrusted);
    if (isTrusted) this.notebook.start(this.notebook.cells);
    [this.id, this.lesson] = [undefined, lesson];
    this.known = { ...this.contents(), halted: [], time: 0, isEdited: false, lesson, name };
    if (!isTrusted) this.write();
  }

  /** Whether there is such a record. */
  open(id: string): boolean {
    this.keepProgress();
    const [entry, progress, { notebook }] = [read(id), progressOf(id), this];
    if (!entry) return false;
    notebook.open(entry.cells.map((text, at) => ({ text, gap: entry.gaps?.[at] ?? undefined })), entry.isTrusted, entry.deleted);
    [this.id, this.lesson, this.known] = [id, entry.lesson, { ...entry, ...this.contents() }];
    markUsed(id);
    if (progress?.build === BUILD) notebook.runner.results = new Map(progress.results);
    const states = notebook.cells.map((cell, at): Progress["cells"][string] =>
      progress ? (progress.cells?.[digest(cell.text)] ?? {}) : { cause: entry.halted?.includes(at) ? "Stopped." : undefined },
    );
    notebook.cells.forEach((cell, at) => {
      const { isUnasked, isSlow = false, saved, cause } = states[at];
      [cell.isSlow, cell.saved] = [isSlow, new Map(saved)];
      if (!entry.isTrusted || isUnasked) return;
      cell.will = "follows";
      cell.addSeeds();
      if (cause) cell.stop(cause);
    });
    notebook.runner.resume();
    if (unkept.has(id)) this.write();
    return true;
  }

  /** Sees what another tab has written. If that lacks a change of this tab, each keeps its own notebook. */
  look(): void {
    const there = this.id === undefined ? undefined : stored(this.id);
    if (!there && this.id !== undefined && !unkept.has(this.id)) {
      unkept.set(this.id, this.known);
      say("Another tab deleted this notebook. It is gone when this tab closes, unless you keep it or change it.", button("Keep it", "", () => this.write()));
    }
    if (!there || unkept.has(this.id!) || (there.time === this.known.time && same(there.writes, this.known.writes))) return;
    const isBehind = (there.writes?.[this.tab] ?? 0) < (this.known.writes?.[this.tab] ?? 0) || !same(this.notebook.texts, this.known.cells);
    if (isBehind && !same(there.cells, this.notebook.texts)) {
      this.id = undefined;
      say("Another tab changed this notebook at the same time. Each version is now a notebook of its own, in Earlier.");
      return this.write();
    }
    this.notebook.adopt(there.cells.length > 0 ? there.cells : [""], there.deleted ?? []);
    this.notebook.isTrusted = there.isTrusted;
    this.known = { ...there, ...this.contents() };
  }

  private keep(): void {
    const isChanged = () => Object.entries(this.contents()).some(([field, value]) => !same(value, this.known[field as keyof Entry]));
    // Without a record, a reload would start again what was stopped.
    const needsRecord = this.id === undefined && this.notebook.cells.some((cell) => cell.halt?.cause);
    if (isChanged()) this.look();
    if (isChanged() || needsRecord) this.write();
    this.timer ??= setTimeout(() => this.keepProgress(), INTERVAL);
  }

  private write(): void {
    const [isNew, id, { known, tab, notebook }] = [this.id === undefined, this.id ?? newId(), this];
    const others = Object.entries(known.writes ?? {}).filter(([own]) => own !== tab).slice(-MOST_TABS);
    this.known = {
      ...known,
      ...this.contents(),
      name: read(id)?.name ?? known.name,
      halted: [],
      gaps: notebook.cells.map((cell) => cell.gap ?? null),
      time: Date.now(),
      isEdited: known.isEdited || !same(known.cells, notebook.texts),
      writes: Object.fromEntries([...others, [tab, (known.writes?.[tab] ?? 0) + 1]]),
    };
    this.id = id;
    const [wasKept, isKept] = [!unkept.has(id), write(id, this.known)];
    if (!isKept) this.warn();
    else if (!wasKept) say("The browser keeps these cells again.");
    markUsed(id);
    if (!isNew) return;
    this.keepProgress();
    this.onrecord(id);
  }

  private warn(): void {
    say("The browser's storage is full or closed, so these cells are not kept. Use Save, or make room.", button("Make room", "", () => byId("earlier").click()));
  }

  /** After room was made. */
  retry(): void {
    if (this.id !== undefined && unkept.has(this.id)) this.write();
    [...unkept].forEach(([id, entry]) => write(id, entry));
  }

  private keepProgress(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.id === undefined || !stored(this.id)) return;
    const { cells, runner } = this.notebook;
    const progress: Progress = { build: BUILD, cells: {}, results: [] };
    let room = MOST_ANSWERS;
    for (const cell of cells) {
      const keys = cell.inputs.flatMap((input) => [...new Set([input.key, input.wideKey])]);
      const among = (all: Map<string, Result>) => keys.flatMap((key): [string, Result][] => (all.has(key) ? [[key, all.get(key)!]] : []));
      const saved = cell.isAnswered ? [] : among(cell.saved);
      progress.cells[digest(cell.text)] = { isUnasked: cell.will === "unasked", isSlow: cell.isSlow, cause: cell.halt?.cause, saved };
      for (const own of among(runner.results)) {
        const size = own[1].answers.length > room ? Infinity : JSON.stringify(own).length;
        if (size > room) continue;
        progress.results.push(own);
        room -= size;
      }
    }
    writeProgress(this.id, progress);
  }
}
