// What the editor needs to know of a text. These are quick, so an instance on the page's own thread answers them.

import { instantiate, type Request } from "./module";

export class Language {
  names: string[] = [];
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
      this.call = undefined;
      void this.start();
    }
    return (this.result as T | undefined) ?? otherwise;
  }

  /** The kind and the length of each piece. */
  tokens(text: string): [string, number][] {
    return this.ask({ job: "tokens", text }, []);
  }

  /** Where the last word starts, and what it may become. */
  complete(line: string): [number, string[]] {
    return this.ask({ job: "complete", text: line, names: this.names }, [0, []]);
  }

  cells(file: string): string[] {
    return this.ask({ job: "cells", text: file }, [file]);
  }
}
