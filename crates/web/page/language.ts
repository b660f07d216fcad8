// What the editor needs to know of a text. These are quick, so an instance on the page's own thread answers them.

import { type Fault, instantiate, type Request } from "./module";

/** As in the library's `outline`. */
export type Role = "Declaration" | "Revision" | "Limits" | "Question" | "Survey" | "Full" | "Quit" | "Other" | "Comment" | "Unreadable";

/** An input, or a comment between two that does not start with `#`. */
export interface Piece {
  role: Role;
  defines: string[];
  fault: Fault | null;
  start: number;
  stop: number;
  /** After the rest of its line, if no other input is there. */
  end: number;
  /** Its text with a seed, if it is random and has none. */
  seeded: string | null;
}

export interface Outline {
  /** As luo reads it, with plain signs for pasted ones. */
  text: string;
  pieces: Piece[];
}

/** Seeds are short enough to type again. */
const SEEDS = 1_000_000;

export class Language {
  private call?: (request: Request) => void;
  private result: unknown;

  constructor(private module: WebAssembly.Module) {}

  async start(): Promise<void> {
    this.call = await instantiate(this.module, (message) => {
      if ("result" in message) this.result = message.result;
    });
  }

  private ask<T>(request: Request, otherwise: T): T {
    try {
      this.result = undefined;
      this.call?.(request);
    } catch {
      // These calls keep no state, so the instance serves until its successor is ready.
      void this.start();
    }
    return (this.result as T | undefined) ?? otherwise;
  }

  /** The kind and the length of each piece. */
  tokens(text: string): [string, number][] {
    return this.ask({ job: "tokens", text }, []);
  }

  /** Where the last word starts, and what it may become. */
  complete(line: string, names: string[]): [number, string[]] {
    return this.ask({ job: "complete", text: line, names }, [0, []]);
  }

  outline(text: string): Outline {
    const fault = { kind: "limit", message: "this is nested too deeply for a browser" };
    const whole: Piece = { role: "Unreadable", defines: [], fault, start: 0, stop: text.length, end: text.length, seeded: null };
    return this.ask({ job: "outline", text, seed: Math.floor(Math.random() * SEEDS) }, { text, pieces: [whole] });
  }
}
