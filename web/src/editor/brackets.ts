// Closing brackets. The editor adds one for each that is opened, and Enter pushes it to a later
// line. One that is then typed by habit takes its place.

import { closeBrackets } from "@codemirror/autocomplete";
import type { Extension } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { withoutComment } from "./indentation";

const OPENERS: Record<string, string> = { ")": "(", "]": "[", "}": "{" };

export function brackets(): Extension {
  return [closeBrackets(), EditorView.inputHandler.of(replaceLaterCloser)];
}

function replaceLaterCloser(view: EditorView, from: number, to: number, typed: string): boolean {
  const { doc } = view.state;
  const opener = OPENERS[typed];
  if (opener === undefined || from !== to) {
    return false;
  }
  const later = /^[ \t]*\n\s*(\S)/.exec(doc.sliceString(to));
  const lineSoFar = doc.sliceString(doc.lineAt(from).from, from);
  if (later?.[1] !== typed || withoutComment(lineSoFar) !== lineSoFar) {
    return false;
  }
  // While a bracket is still open, the one that is typed is needed too.
  const code = Array.from(doc.iterLines(), withoutComment).join("\n");
  if (code.split(opener).length > code.split(typed).length) {
    return false;
  }
  view.dispatch({
    changes: { from, to: to + later[0].length, insert: typed },
    selection: { anchor: from + 1 },
    userEvent: "input.type",
  });
  return true;
}
