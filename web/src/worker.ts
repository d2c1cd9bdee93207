// Runs lampc off the page's own thread.

import type { Job, Outcome } from "./protocol";

interface Exports {
  memory: WebAssembly.Memory;
  lampc_buffer(length: number): number;
  lampc_answer: () => number;
}

/** Memory is never given back, so an instance that has grown past this is not used again. */
const MOST_KEPT_BYTES = 128 << 20;
const TOO_DEEP =
  "This program is nested too deeply for a browser's stack. About 400 levels fit, and each operator or `let` in a chain is one. The lampc command takes 100,000.";
const TOO_LARGE =
  "lampc could not go on, most likely for lack of memory. This page allows 1 GiB, and your device may allow less.";

/** Where a browser has it, this runs a function on a stack of its own, twice as large as a worker's. */
const { promising } = WebAssembly as {
  promising?: (exported: () => number) => () => Promise<number>;
};

let lampc: Exports | undefined;
let lastJob = Promise.resolve();

self.onmessage = ({ data }: MessageEvent<Job>) => {
  lastJob = lastJob.then(async () => {
    self.postMessage(await attempt(data));
  });
};

async function attempt({ module, source, question }: Job): Promise<Outcome> {
  try {
    lampc ??= new WebAssembly.Instance(module).exports as unknown as Exports;
    const answer = await ask(lampc, { source, question });
    if (lampc.memory.buffer.byteLength > MOST_KEPT_BYTES) {
      lampc = undefined;
    }
    return { answer };
  } catch (error) {
    // A trap leaves the instance in no state to go on.
    lampc = undefined;
    return { failure: /stack|recursion|out of bounds/i.test(String(error)) ? TOO_DEEP : TOO_LARGE };
  }
}

async function ask(lampc: Exports, request: object): Promise<unknown> {
  const bytes = new TextEncoder().encode(JSON.stringify(request, withoutLoneSurrogates));
  buffer(lampc, bytes.length).set(bytes);
  const length = await (promising?.(lampc.lampc_answer) ?? lampc.lampc_answer)();
  return JSON.parse(new TextDecoder().decode(buffer(lampc, length)));
}

function buffer(lampc: Exports, length: number): Uint8Array {
  const address = lampc.lampc_buffer(length);
  return new Uint8Array(lampc.memory.buffer, address, length);
}

/** Rust's strings cannot hold them. */
function withoutLoneSurrogates(_: string, value: unknown): unknown {
  return typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\ufffd") : value;
}
