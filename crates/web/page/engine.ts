// The worker. It only ever holds the changes above the input in hand, and what it has computed, so ending it loses no state.

import { changesSession, digest, type Input, offsetOf, type Output, type Placed, type Result } from "./inputs";
import type { Fault, Message, Request, Script } from "./module";

export type Ending = Result | { stopped: true } | { trap: string };

export class Engine {
  private worker?: Worker;
  private compiled?: WebAssembly.Module;
  /** The texts that its session has taken, in order. */
  private taken: string[] = [];
  /** Those that it has ever had, by their names. */
  private sources = new Map<string, string>();
  private end?: (ending: Ending) => void;

  /** The first worker starts while the module is compiled and the cells are made. */
  constructor(module: Promise<WebAssembly.Module>) {
    const worker = (this.worker = new Worker("worker.js"));
    worker.onerror = () => this.abandon({ stopped: true });
    void module.then((own) => worker.postMessage((this.compiled = own)), () => worker.terminate());
  }

  private script(text: string): Script {
    const name = digest(text);
    this.sources.set(name, text);
    return { name, text };
  }

  private placed({ source, ...fault }: Fault): Placed {
    const within = this.sources.get(source ?? "");
    return within === undefined ? { ...fault, source } : { ...fault, within, offset: offsetOf(within, fault) };
  }

  /** Runs an input in the session that the earlier ones leave. One at a time. */
  run(earlier: Input[], input: Input): Promise<Ending> {
    if (!this.worker) {
      this.worker = new Worker("worker.js");
      this.worker.postMessage(this.compiled);
    }
    const texts = earlier.map((own) => own.text);
    const restarts = input.role === "Full" || this.taken.some((text, at) => text !== texts[at]);
    const missing = texts.slice(restarts ? 0 : this.taken.length).map((text) => this.script(text));
    const request: Request = { job: "run", restarts, earlier: missing, input: this.script(input.text) };
    this.taken = changesSession(input.role) ? [...texts, input.text] : texts;

    const [worker, outputs] = [this.worker, [] as Output[]];
    return new Promise((resolve) => {
      this.end = (ending) => {
        this.end = undefined;
        resolve(ending);
      };
      worker.onerror = (event) => this.abandon({ trap: event.message || "the worker did not start" });
      worker.onmessage = ({ data }: MessageEvent<Message>) => {
        if ("trap" in data) this.abandon(data);
        else if ("result" in data) this.end?.({ ...(data.result as Result), outputs });
        else outputs.push("fault" in data ? { fault: this.placed(data.fault) } : data);
      };
      worker.postMessage(request);
    });
  }

  private abandon(ending: Ending): void {
    if (this.worker) this.worker.onmessage = this.worker.onerror = null;
    this.worker?.terminate();
    [this.worker, this.taken] = [undefined, []];
    this.sources.clear();
    this.end?.(ending);
  }

  /** Ends the work at once. */
  stop(): void {
    if (this.end) this.abandon({ stopped: true });
  }
}
