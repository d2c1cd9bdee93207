// What a worker does with its jobs, one after the other.

import { Library } from "./library";
import type { Job, Outcome } from "./protocol";
import { run } from "./run";
import { Server } from "./server";

/**
 * How much of the stack one recursion of compiled code may take, before it goes on in memory.
 * Several may be under way at once, and some browsers give a worker only 500 KB.
 */
const RECURSION_BYTES = { small: 192 << 10, large: 2 << 20 };

/** Gives the function that takes each job. */
export function worker(stack: "small" | "large", post: (outcome: Outcome) => void) {
  let library: Library | undefined;
  let server: Server | undefined;

  async function answer({ module, task }: Job): Promise<unknown> {
    library ??= new Library(module, stack);
    switch (task.kind) {
      case "ask":
        return (await library.ask(task.source, task.question)).answer;
      case "run":
        return run(library, task.source, task.arguments, RECURSION_BYTES[stack], (progress) => {
          post({ progress });
        });
      case "serve":
        server ??= new Server(library);
        return server.receive(task.message);
    }
  }

  let lastJob = Promise.resolve();
  return (job: Job): void => {
    lastJob = lastJob.then(async () => {
      try {
        post({ answer: await answer(job) });
      } catch (failure) {
        post({ failure: (failure as Error).message });
      }
    });
  };
}
