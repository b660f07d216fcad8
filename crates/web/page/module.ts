// The WebAssembly module, and one call into it.

export interface Fault {
  kind: string;
  message: string;
  help?: string;
  line?: number;
  column?: number;
  /** The name of the text that it points into. */
  source?: string;
}

/** What the engine shows while an input runs. */
export type Shown =
  | { html: string; narrow: (string | null)[] }
  | { text: string; whole?: string }
  | { file: string; bytes: number[] }
  | { session: string };

export type Message = Shown | { fault: Fault } | { result: unknown } | { trap: string };

export interface Script {
  name: string;
  text: string;
}

export type Request =
  | { job: "run"; restarts: boolean; earlier: Script[]; input: Script }
  | { job: "outline"; text: string; seed: number }
  | { job: "tokens"; text: string }
  | { job: "complete"; text: string; names: string[] };

interface Exports {
  memory: WebAssembly.Memory;
  reserve(length: number): number;
  respond(): void;
}

export async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch("luo.wasm.gz");
  if (!response.ok) throw new Error(`luo.wasm.gz: ${response.status} ${response.statusText}`);
  // Some hosts unpack it on the way.
  const [start, packed] = response.body!.tee();
  const reader = start.getReader();
  const first = (await reader.read()).value?.[0];
  void reader.cancel();
  const bytes = first === 0x1f ? packed.pipeThrough(new DecompressionStream("gzip")) : packed;
  return WebAssembly.compileStreaming(new Response(bytes, { headers: { "Content-Type": "application/wasm" } }));
}

/** plotters links wasm-bindgen, whose imports must be there although the engine never calls them. */
function unusedImports(module: WebAssembly.Module): WebAssembly.Imports {
  const imports: WebAssembly.Imports = {};
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    (imports[from] ??= {})[name] = () => {
      throw new Error(`the engine called ${name}`);
    };
  }
  return imports;
}

/** Gives the function that makes a request. After it has thrown, the session in it must not be used again. */
export async function instantiate(
  module: WebAssembly.Module,
  hear: (message: Message) => void,
): Promise<(request: Request) => void> {
  // Addresses come as signed numbers.
  const bytes = (start: number, length: number) => new Uint8Array(exports.memory.buffer, start >>> 0, length >>> 0);
  const receive = (start: number, length: number) => hear(JSON.parse(new TextDecoder().decode(bytes(start, length))));
  const imports = { ...unusedImports(module), page: { receive } };
  const exports = (await WebAssembly.instantiate(module, imports)).exports as unknown as Exports;
  return (request) => {
    // Half of a surrogate pair would be no JSON to the engine.
    const whole = (_: string, own: unknown) => (typeof own === "string" ? own.replace(/\p{Surrogate}/gu, "\ufffd") : own);
    const text = new TextEncoder().encode(JSON.stringify(request, whole));
    bytes(exports.reserve(text.length), text.length).set(text);
    exports.respond();
  };
}
