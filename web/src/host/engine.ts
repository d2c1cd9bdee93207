// A worker that runs lampc, and can be stopped at any moment.

import type { AnswerTo, Job, Outcome, Progress, Task } from "./protocol";

/** What differs between a browser and Node.js. */
export interface Platform {
  /** lampc's library. */
  module(): Promise<WebAssembly.Module>;
  startWorker(onOutcome: (outcome: Outcome) => void, onError: () => void): Port;
}

interface Port {
  postMessage(job: Job): void;
  terminate(): unknown;
}

/** What a task is rejected with when its worker is stopped. */
export class Stopped extends Error {}

interface Waiting {
  resolve(answer: unknown): void;
  reject(reason: Error): void;
  onProgress?: (progress: Progress) => void;
}

export class Engine {
  private worker: Port | undefined;
  /** In the order that they were asked, which is that of their answers. */
  private waiting: Waiting[] = [];

  constructor(private readonly platform: Platform) {}

  do<T extends Task>(task: T, onProgress?: (progress: Progress) => void): Promise<AnswerTo<T>> {
    return new Promise((resolve, reject) => {
      const worker = (this.worker ??= this.start());
      this.waiting.push({ resolve, reject, onProgress });
      this.platform.module().then(
        (module) => {
          worker.postMessage({ module, task });
        },
        (reason: unknown) => {
          this.stop(reason as Error);
        },
      );
    });
  }

  /** Like `do`, but first stops whatever is under way. */
  doInstead<T extends Task>(
    task: T,
    onProgress?: (progress: Progress) => void,
  ): Promise<AnswerTo<T>> {
    if (this.waiting.length > 0) {
      this.stop();
    }
    return this.do(task, onProgress);
  }

  /** It also gives back the worker's memory. The next task starts another. */
  stop(reason: Error = new Stopped()): void {
    this.worker?.terminate();
    this.worker = undefined;
    for (const waiting of this.waiting.splice(0)) {
      waiting.reject(reason);
    }
  }

  private start(): Port {
    const worker = this.platform.startWorker(
      (outcome) => {
        if (worker === this.worker) {
          this.receive(outcome);
        }
      },
      () => {
        if (worker === this.worker) {
          this.stop(new Error("lampc's worker has failed."));
        }
      },
    );
    return worker;
  }

  private receive(outcome: Outcome): void {
    if ("progress" in outcome) {
      this.waiting[0]?.onProgress?.(outcome.progress);
    } else if ("failure" in outcome) {
      this.waiting.shift()?.reject(new Error(outcome.failure));
    } else {
      this.waiting.shift()?.resolve(outcome.answer);
    }
  }
}
