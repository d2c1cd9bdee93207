// Fetches and parses the files of the lessons' folder. None can hold up the page, or another file.

import { decode } from "../files";
import { LIST, pathOf } from "./fragment";
import type { Lesson, Listed } from "./lesson";
import type { Job, Outcome } from "./worker";

declare const LESSON_WORKER_SOURCE: string;

const WORKER = URL.createObjectURL(new Blob([LESSON_WORKER_SOURCE], { type: "text/javascript" }));
const MOST_SECONDS_TO_FETCH = 30;
const MOST_SECONDS_TO_PARSE = 10;

export class Reader {
  private readonly idle: Worker[] = [];

  async list(): Promise<Listed[]> {
    return (await this.parse({ markdown: await fetchText(LIST) })) as Listed[];
  }

  async lesson(listed: Listed): Promise<Lesson> {
    return (await this.parse({ markdown: await fetchText(listed.file), listed })) as Lesson;
  }

  close(): void {
    for (const worker of this.idle.splice(0)) {
      worker.terminate();
    }
  }

  private parse(job: Job): Promise<unknown> {
    const worker = this.idle.pop() ?? new Worker(WORKER);
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        worker.terminate();
        reject(new Error("it takes too long to read as Markdown"));
      }, MOST_SECONDS_TO_PARSE * 1000);
      worker.onmessage = ({ data }: MessageEvent<Outcome>) => {
        clearTimeout(timer);
        this.idle.push(worker);
        if ("failure" in data) {
          reject(new Error(data.failure));
        } else {
          resolve(data.parsed);
        }
      };
      worker.postMessage(job);
    });
  }
}

/** A browser may otherwise use its copy for days, if the server does not say for how long. */
export function fetchAfresh(address: string): Promise<Response> {
  const signal = AbortSignal.timeout(MOST_SECONDS_TO_FETCH * 1000);
  return fetch(address, { cache: "no-cache", signal });
}

async function fetchText(file: string): Promise<string> {
  let response, text;
  try {
    response = await fetchAfresh(pathOf(file));
    text = decode(new Uint8Array(await response.arrayBuffer()));
  } catch (cause) {
    throw new Error("the server does not answer", { cause });
  }
  // Some servers answer with their front page for any file that they lack.
  if (!response.ok || /^\s*<(!doctype|html)\b/i.test(text)) {
    throw new Error("it is missing");
  }
  if (text.includes("\0")) {
    throw new Error("it is not text");
  }
  return text;
}
