// A worker that runs lampc, and can be stopped at any moment.

import type { AnswerTo, Job, Outcome, Question, Source } from "./protocol";

/** What a question is rejected with when its worker is stopped. */
export class Stopped extends Error {}

interface Waiting {
  resolve(answer: unknown): void;
  reject(reason: Error): void;
}

let compiled: Promise<WebAssembly.Module> | undefined;

/** Not by streaming, which needs a server that knows the type of a .wasm file. */
async function compile(): Promise<WebAssembly.Module> {
  try {
    const response = await fetch("lampc.wasm");
    return await WebAssembly.compile(await response.arrayBuffer());
  } catch {
    compiled = undefined;
    throw new Error(
      "lampc could not be loaded. This page must come from a web server, and needs WebAssembly.",
    );
  }
}

export class Engine {
  private worker: Worker | undefined;
  /** In the order that they were asked, which is that of their answers. */
  private waiting: Waiting[] = [];

  ask<Q extends Question>(source: Source, question: Q): Promise<AnswerTo<Q>> {
    return new Promise((resolve, reject) => {
      const worker = (this.worker ??= this.start());
      this.waiting.push({ resolve, reject });
      compiled ??= compile();
      compiled.then(
        (module) => {
          worker.postMessage({ module, source, question } satisfies Job);
        },
        (reason: unknown) => {
          this.stop(reason as Error);
        },
      );
    });
  }

  /** Like `ask`, but first stops whatever is under way. */
  askInstead<Q extends Question>(source: Source, question: Q): Promise<AnswerTo<Q>> {
    if (this.waiting.length > 0) {
      this.stop();
    }
    return this.ask(source, question);
  }

  stop(reason: Error = new Stopped()): void {
    this.worker?.terminate();
    this.worker = undefined;
    for (const waiting of this.waiting.splice(0)) {
      waiting.reject(reason);
    }
  }

  private start(): Worker {
    const worker = new Worker("worker.js");
    worker.onmessage = ({ data }: MessageEvent<Outcome>) => {
      const waiting = worker === this.worker ? this.waiting.shift() : undefined;
      if ("failure" in data) {
        waiting?.reject(new Error(data.failure));
      } else {
        waiting?.resolve(data.answer);
      }
    };
    worker.onerror = () => {
      this.stop(new Error("lampc's worker could not be started."));
    };
    return worker;
  }
}
