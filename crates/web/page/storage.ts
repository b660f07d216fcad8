// Notebooks in the browser's storage. Each has a record of its cells, and one of its answers, which may be dropped for room.

import type { Result } from "./inputs";
import type { Deleted } from "./notebook";

const NOTEBOOK = "luo notebook ";
const ANSWERS = "luo answers ";
const CURRENT = "luo current";

export interface Entry {
  cells: string[];
  /** The positions of cells that were stopped. It counts only where there is no record of answers. */
  halted: number[];
  /** Whether its cells may run without a click. */
  isTrusted: boolean;
  time: number;
  isEdited: boolean;
  name?: string;
  /** The lesson that it began as. */
  lesson?: string;
  gaps?: (number | null)[];
  deleted?: Deleted[];
  /** For each tab that wrote it lately, how many of that tab's changes it has. */
  writes?: Record<string, number>;
}

export interface Progress {
  /** The engine that gave the results. Another might correct them. */
  build: string;
  /** By the digest of a cell's text. */
  cells: Record<string, { isUnasked?: boolean; isSlow?: boolean; cause?: string; saved?: [string, Result][] }>;
  results: [string, Result][];
}

/** What the browser would not take stays here, until it does or the tab is closed. */
export const unkept = new Map<string, Entry>();

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

const idsOf = (prefix: string): string[] => (attempt(() => Object.keys(localStorage)) ?? []).filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length));
const parsed = <T>(key: string): T | undefined => attempt(() => JSON.parse(localStorage.getItem(key) ?? "") as T) ?? undefined;
const put = (key: string, value: unknown): boolean => attempt(() => (localStorage.setItem(key, JSON.stringify(value)), true)) ?? false;

export const newId = (): string => Math.random().toString(36).slice(2);
export const isKeyOf = (key: string | null, id: string): boolean => key === null || key === NOTEBOOK + id;

export function stored(id: string): Entry | undefined {
  const entry = parsed<Entry>(NOTEBOOK + id);
  return Array.isArray(entry?.cells) && entry.cells.every((own) => typeof own === "string") ? entry : undefined;
}

export const read = (id: string): Entry | undefined => unkept.get(id) ?? stored(id);

/** The newest first. */
export function entries(): [string, Entry][] {
  const all = [...new Set([...idsOf(NOTEBOOK), ...unkept.keys()])].map((id) => [id, read(id)] as const);
  return all.filter((own): own is [string, Entry] => own[1] !== undefined).sort(([, a], [, b]) => b.time - a.time);
}

/** Whether the browser took it. Answers can be computed again, so they make room. */
export function write(id: string, entry: Entry): boolean {
  const dropResults = () => idsOf(ANSWERS).forEach((own) => put(ANSWERS + own, { ...progressOf(own), results: [] }));
  const isKept = put(NOTEBOOK + id, entry) || (dropResults(), put(NOTEBOOK + id, entry));
  if (isKept) unkept.delete(id);
  else unkept.set(id, entry);
  return isKept;
}

export function erase(id: string): void {
  unkept.delete(id);
  attempt(() => [NOTEBOOK, ANSWERS].forEach((prefix) => localStorage.removeItem(prefix + id)));
}

export const progressOf = (id: string): Progress | undefined => parsed(ANSWERS + id);

export function writeProgress(id: string, progress: Progress): void {
  const cells = Object.fromEntries(Object.entries(progress.cells).map(([key, own]) => [key, { ...own, saved: undefined }]));
  [progress, { ...progress, results: [] }, { ...progress, results: [], cells }].some((own) => put(ANSWERS + id, own));
}

/** In characters, which is how browsers count. */
export function sizeOf(id: string): number {
  return attempt(() => [NOTEBOOK, ANSWERS].reduce((sum, prefix) => sum + (localStorage.getItem(prefix + id)?.length ?? 0), 0)) ?? 0;
}

/** The notebook that this tab last had, or else the newest. */
export function lastUsed(): string | undefined {
  const [ids, own] = [entries().map(([id]) => id), attempt(() => sessionStorage.getItem(CURRENT))];
  return ids.find((id) => NOTEBOOK + id === own) ?? ids[0];
}

export function markUsed(id: string): void {
  attempt(() => sessionStorage.setItem(CURRENT, NOTEBOOK + id));
}

export function titleOf({ name, cells }: Entry): string {
  return name || (cells.join("\n").match(/^[#\s]*([^#\s].*)/)?.[1].slice(0, 80) ?? "An empty notebook");
}
