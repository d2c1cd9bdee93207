// How the page gets lampc and starts workers. Once lampc has loaded, it needs no network.

import type { Platform } from "./host/engine";
import type { Outcome } from "./host/protocol";

declare const WORKER_SOURCE: string;
declare const LIBRARY_ADDRESS: string;

const WORKER = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
const FROM_A_FILE =
  "A browser does not let this page load lampc from a file. In this folder, run `python3 -m http.server`, and open the address that it gives.";
const NOT_LOADED =
  "lampc could not be loaded. Check your connection, and reload the page. It needs WebAssembly.";

let loading: Promise<WebAssembly.Module> | undefined;

export const BROWSER: Platform = {
  module: () => (loading ??= load()),

  startWorker(onOutcome, onError) {
    const worker = new Worker(WORKER);
    worker.onmessage = ({ data }: MessageEvent<Outcome>) => {
      onOutcome(data);
    };
    worker.onerror = onError;
    return worker;
  },
};

/** Not by streaming, which needs a server that knows the type of a .wasm file. */
async function load(): Promise<WebAssembly.Module> {
  if (location.protocol === "file:") {
    throw new Error(FROM_A_FILE);
  }
  try {
    const response = await fetch(LIBRARY_ADDRESS);
    return await WebAssembly.compile(await response.arrayBuffer());
  } catch (cause) {
    throw new Error(NOT_LOADED, { cause });
  }
}
