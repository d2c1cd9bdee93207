// What the keys do in the editor.

import {
  acceptCompletion,
  closeBracketsKeymap,
  completionStatus,
  moveCompletionSelection,
  selectedCompletion,
} from "@codemirror/autocomplete";
import { defaultKeymap, historyKeymap, indentLess, indentMore } from "@codemirror/commands";
import { findReferencesKeymap } from "@codemirror/lsp-client";
import { searchKeymap } from "@codemirror/search";
import type { Extension } from "@codemirror/state";
import { type Command, EditorView, keymap } from "@codemirror/view";
import { notifyOf } from "../notice";
import { format, goToDefinition, rename } from "./commands";

const UNTIL_ANOTHER_KEY_MS = 1e9;

export function keys(): Extension {
  const bindings = [
    { key: "Tab", run: tab, shift: indentLess },
    { key: "Shift-Alt-f", run: command(format) },
    { key: "F2", run: command(rename) },
    { key: "F12", run: command(goToDefinition) },
    ...findReferencesKeymap,
    ...closeBracketsKeymap,
    ...defaultKeymap,
    ...searchKeymap,
    ...historyKeymap,
  ];
  return [
    // The page takes that key to run the program.
    keymap.of(bindings.filter(({ key }) => key !== "Mod-Enter")),
    EditorView.domEventHandlers({ mousedown }),
  ];
}

/**
 * Tab leaves the editor for someone who has tabbed into it and not yet typed. It also does after
 * Escape, unless that has closed the list of completions.
 */
export function letTabPassThrough(view: EditorView): void {
  const note = ({ key, target }: KeyboardEvent) => {
    const isEscaping = key === "Escape" && completionStatus(view.state) !== "active";
    if (isEscaping || (key === "Tab" && target !== view.contentDOM)) {
      view.setTabFocusMode(UNTIL_ANOTHER_KEY_MS);
    }
  };
  addEventListener("keydown", note, { capture: true });
}

function command(work: (view: EditorView) => Promise<void>): Command {
  return (view) => {
    work(view).catch(notifyOf);
    return true;
  };
}

function tab(view: EditorView): boolean {
  if (completionStatus(view.state) === "active") {
    if (!selectedCompletion(view.state)) {
      moveCompletionSelection(true)(view);
    }
    if (acceptCompletion(view)) {
      return true;
    }
  }
  return indentMore(view);
}

function mousedown(event: MouseEvent, view: EditorView): boolean {
  view.setTabFocusMode(false);
  const anchor = view.posAtCoords(event);
  if (anchor === null || !(event.ctrlKey || event.metaKey)) {
    return false;
  }
  view.dispatch({ selection: { anchor } });
  return command(goToDefinition)(view);
}
