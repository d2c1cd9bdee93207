// How far a new line is indented, and one that starts with a word such as `else`.

import { type IndentContext, indentOnInput, indentService } from "@codemirror/language";
import { EditorState } from "@codemirror/state";

const COMMENT = /(#|\/\/).*/;
/** A line that ends so is continued one level deeper. */
const OPENS = /(?:[=({[.:]|[-=]>|\b(?:then|else|is|of))\s*$/;
const CLOSES = /^\s*[)}\]]/;
const ITEM = /^\s*(?:def |type |main ?[:=])/;
const ELSE = /^\s*else\b/;
/** Typing the last character of these indents the line again. */
const TRIGGERS = /^\s*(?:[)}\]]|else|def |type |main ?[:=])$/;

export const INDENTATION = [
  indentService.of(indentation),
  indentOnInput(),
  EditorState.languageData.of(() => [{ indentOnInput: TRIGGERS }]),
];

export function withoutComment(line: string): string {
  return line.replace(COMMENT, "");
}

/** Of the line that starts at `position`. */
function indentation(context: IndentContext, position: number): number {
  const text = context.textAfterPos(position);
  if (ITEM.test(text)) {
    return 0;
  }
  let unmatchedElses = ELSE.test(text) ? 1 : 0;
  for (const { code, indent } of linesBefore(context, position)) {
    if (unmatchedElses === 0) {
      const levels = Number(OPENS.test(code)) - Number(CLOSES.test(text));
      return Math.max(0, indent + levels * context.unit);
    }
    for (const word of code.match(/\b(?:if|else)\b/g)?.reverse() ?? []) {
      unmatchedElses += word === "else" ? 1 : -1;
      if (unmatchedElses === 0) {
        return indent;
      }
    }
  }
  return 0;
}

/** Those that are not empty, from the nearest back. */
function* linesBefore(context: IndentContext, position: number) {
  let end = position === context.simulatedBreak ? position : position - 1;
  while (end >= 0) {
    const { text, from } = context.lineAt(end, -1);
    if (text.trim() !== "") {
      yield { code: withoutComment(text), indent: context.lineIndent(from, -1) };
    }
    end = from - 1;
  }
}
