// Notebooks in the browser's storage, and in links.

import type { Kept } from "./notebook";

const PREFIX = "luo notebook ";
const CURRENT = "luo current";
/** Past this many, the oldest notebook that was never edited is dropped. */
const MOST_KEPT = 30;
/** That of the command line, on the inputs of a file. */
const MOST_BYTES = 4 << 20;

export interface Entry extends Kept {
  key: string;
  time: number;
  isEdited: boolean;
}

/** The newest first. */
export function entries(): Entry[] {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return keys.map((key): Entry => ({ ...JSON.parse(localStorage[key]), key })).sort((a, b) => b.time - a.time);
  } catch {
    return [];
  }
}

/** The notebook that this tab had before a reload, or else the newest. */
export function current(): Entry | undefined {
  const all = entries();
  return all.length > 0 ? (all.find((own) => own.key === sessionStorage.getItem(CURRENT)) ?? all[0]) : undefined;
}

/** A place for one notebook. */
export class Shelf {
  private key = PREFIX + Math.random().toString(36).slice(2);
  private time = 0;
  private isEdited = false;
  private first?: string;

  constructor(entry?: Entry) {
    if (entry) ({ key: this.key, time: this.time, isEdited: this.isEdited } = entry);
  }

  /** Whether the browser took it. */
  keep(kept: Kept): boolean {
    const cells = JSON.stringify(kept.cells);
    this.isEdited ||= (this.first ??= cells) !== cells;
    try {
      // If another tab has written here since, each keeps its own.
      const there: Entry | null = JSON.parse(localStorage.getItem(this.key) ?? "null");
      if (there && there.time !== this.time && JSON.stringify(there.cells) !== cells) this.key = new Shelf().key;
      if (!there) entries().slice(MOST_KEPT).filter((own) => !own.isEdited).forEach((own) => localStorage.removeItem(own.key));
      this.time = Date.now();
      localStorage.setItem(this.key, JSON.stringify({ ...kept, time: this.time, isEdited: this.isEdited }));
      sessionStorage.setItem(CURRENT, this.key);
      return true;
    } catch {
      return false;
    }
  }
}

export async function toLink(cells: string[]): Promise<string> {
  const packed = new Blob([JSON.stringify(cells)]).stream().pipeThrough(new CompressionStream("deflate-raw"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const text = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `${location.origin}${location.pathname}#cells=${text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/** It throws if the link is damaged. */
export async function fromLink(packed: string): Promise<string[]> {
  const bytes = Uint8Array.from(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), (letter) => letter.charCodeAt(0));
  let length = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform: (chunk, out) => ((length += chunk.length) > MOST_BYTES ? out.error(new RangeError()) : out.enqueue(chunk)),
  });
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate-raw")).pipeThrough(bounded);
  const cells: unknown = await new Response(unpacked).json();
  if (!Array.isArray(cells) || cells.length > 2000 || !cells.every((own) => typeof own === "string")) throw new TypeError();
  return cells;
}
