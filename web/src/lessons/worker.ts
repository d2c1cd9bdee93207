// Parses Markdown off the page's own thread, as an odd file can take minutes.

import type { Lesson, Listed } from "./lesson";
import { parseLesson, parseList } from "./markdown";

/** Without `listed`, the text is the list of lessons. */
export interface Job {
  markdown: string;
  listed?: Listed;
}

export type Outcome = { parsed: Listed[] | Lesson } | { failure: string };

self.onmessage = ({ data: { markdown, listed } }: MessageEvent<Job>) => {
  let outcome: Outcome;
  try {
    outcome = { parsed: listed ? parseLesson(listed, markdown) : parseList(markdown) };
  } catch {
    outcome = { failure: "it cannot be read as Markdown" };
  }
  self.postMessage(outcome);
};
