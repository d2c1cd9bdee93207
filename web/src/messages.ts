// lampc's messages. A terminal has `^^^` under a line of the source, which holds only while no line
// wraps. Here the text itself is marked, so that a message fits a pane of any width.

import { make } from "./dom";
import type { Message, Place, Source } from "./host/protocol";
import { reasonOf } from "./notice";

const MOST_LINES = 4;
/** Of each part of a line: before the mark, in it, and after it. */
const MOST_CHARACTERS = 120;

export function rendered(messages: Message[], source: Source): HTMLElement[] {
  const lines = source.text.split(/\r\n?|\n/);
  return messages.map(({ severity, rendered, text, places = [], help }) => {
    if (places.length === 0) {
      return make("pre", `message ${severity}`, rendered);
    }
    const heading = make("p", "", make("b", "", `${severity}: `), text ?? "");
    const excerpts = places.map((place, index) => excerpt(lines, place, index === 0));
    const advice = help ? [make("p", "", make("b", "help", "help: "), help)] : [];
    return make("div", `message ${severity}`, heading, ...excerpts, ...advice);
  });
}

export function renderedFailure(failure: unknown): HTMLElement {
  return make("p", "message error", reasonOf(failure));
}

function excerpt(lines: string[], { start, end, label }: Place, isPrimary: boolean): HTMLElement {
  const box = make("div", isPrimary ? "excerpt" : "excerpt note");
  const last = Math.min(end.line, start.line + MOST_LINES - 1);
  for (let number = start.line; number <= last; number++) {
    // lampc counts columns in characters.
    const characters = Array.from(lines[number - 1] ?? "");
    const from = number === start.line ? start.column - 1 : 0;
    const to = number === end.line ? end.column - 1 : characters.length;
    const before = ending(characters.slice(0, from));
    const mark = make("mark", "", beginning(characters.slice(from, to)) || " ");
    const after = number === last && last < end.line ? " …" : beginning(characters.slice(to));
    box.append(make("span", "line-number", `${number} `), make("code", "", before, mark, after));
  }
  if (label) {
    box.append(make("span", "label", label));
  }
  return box;
}

function beginning(characters: string[]): string {
  const cut = characters.length > MOST_CHARACTERS ? "…" : "";
  return characters.slice(0, MOST_CHARACTERS).join("") + cut;
}

function ending(characters: string[]): string {
  const cut = characters.length > MOST_CHARACTERS ? "…" : "";
  return cut + characters.slice(-MOST_CHARACTERS).join("");
}
