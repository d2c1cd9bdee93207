// lampc counts columns in characters, and CodeMirror counts offsets in UTF-16 units.

import type { Text } from "@codemirror/state";
import type { Place } from "./protocol";

export function offsetOf(text: Text, { line, column }: Place): number {
  const found = text.line(Math.min(line, text.lines));
  return (
    found.from +
    Array.from(found.text)
      .slice(0, column - 1)
      .join("").length
  );
}

export function placeOf(text: Text, offset: number): Place {
  const line = text.lineAt(offset);
  return { line: line.number, column: Array.from(text.sliceString(line.from, offset)).length + 1 };
}
