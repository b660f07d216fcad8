// Runs the engine off the page's thread. Its first message is the module.

import { instantiate, type Request } from "./module";

let engine: Promise<(request: Request) => void> | undefined;

onmessage = async ({ data }: MessageEvent<WebAssembly.Module | Request>) => {
  try {
    if (engine) (await engine)(data as Request);
    else engine = instantiate(data as WebAssembly.Module, (message) => postMessage(message));
  } catch (error) {
    postMessage({ trap: String(error) });
  }
};
