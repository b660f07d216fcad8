// The worker, and its successor after a stop or a trap.

import type { Message, Output, Request } from "./module";

export type Ending = { succeeded: boolean; saved: string; names: string[] } | { stopped: true } | { trap: string };

/** Seeds are short enough to type again. */
const SEEDS = 1_000_000;

export class Engine {
  private worker?: Worker;
  /** The inputs that have taken effect, from which a new worker gets the definitions. */
  private inputs = "";
  private end?: (ending: Ending) => void;

  constructor(private module: WebAssembly.Module) {}

  private request(worker: Worker, request: Request, hear: (message: Message) => void): Promise<Ending> {
    return new Promise((resolve) => {
      this.end = (ending) => {
        this.end = undefined;
        resolve(ending);
      };
      worker.onerror = (event) => this.abandon({ trap: event.message || "the worker did not start" });
      worker.onmessage = ({ data }: MessageEvent<Message>) => {
        if ("trap" in data) this.abandon(data);
        else if ("result" in data) this.end?.(data.result as Ending);
        else hear(data);
      };
      worker.postMessage(request);
    });
  }

  private abandon(ending: Ending): void {
    if (this.worker) this.worker.onmessage = this.worker.onerror = null;
    this.worker?.terminate();
    this.worker = undefined;
    this.end?.(ending);
  }

  /** One text at a time. */
  async run(name: string, text: string, show: (output: Output) => void): Promise<Ending> {
    if (!this.worker) {
      this.worker = new Worker("worker.js");
      this.worker.postMessage(this.module);
      const restored = this.inputs && (await this.request(this.worker, { job: "restore", text: this.inputs }, () => {}));
      if (!this.worker) {
        // Definitions that trap would trap every successor too.
        if (restored && "trap" in restored) this.inputs = "";
        return restored || { stopped: true };
      }
    }
    const seed = Math.floor(Math.random() * SEEDS);
    return this.request(this.worker, { job: "run", name, text, seed }, (message) => {
      if ("inputs" in message) this.inputs = message.inputs;
      else show(message as Output);
    });
  }

  /** Ends the work at once. The definitions stay. */
  stop(): void {
    if (this.end) this.abandon({ stopped: true });
  }

  /** Forgets the definitions too. */
  reset(): void {
    this.abandon({ stopped: true });
    this.inputs = "";
  }
}
