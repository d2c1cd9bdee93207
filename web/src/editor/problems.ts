// Errors and warnings with their quick fixes: marked in the text, and listed under it.

import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { ChangeSet } from "@codemirror/state";
import type { EditorView } from "@codemirror/view";
import type * as lsp from "vscode-languageserver-protocol";
import { byId, make } from "../dom";
import { renderedFailure } from "../messages";
import { changesOf } from "./commands";
import { offsetsOf } from "./connection";

export class Problems {
  private readonly list = byId("problems", HTMLElement);
  /** What has been done to the text since they were shown. */
  private since = ChangeSet.empty(0);

  constructor(private readonly view: EditorView) {}

  /** For a text that has just been opened. */
  clear(): void {
    this.since = ChangeSet.empty(this.view.state.doc.length);
    if (!this.list.querySelector(".message, .loading")) {
      this.list.replaceChildren();
    }
  }

  noteChanges(changes: ChangeSet): void {
    this.since = this.since.compose(changes);
  }

  showFailure(failure: unknown): void {
    this.list.replaceChildren(renderedFailure(failure));
  }

  /** They are of the text as it is now. */
  show(found: lsp.Diagnostic[], fixes: lsp.CodeAction[]): void {
    this.since = ChangeSet.empty(this.view.state.doc.length);
    const diagnostics = found.map((diagnostic) => this.translate(diagnostic, fixes));
    diagnostics.sort((one, other) => one.from - other.from);
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
    const rows = diagnostics.map((diagnostic) => this.row(diagnostic));
    this.list.replaceChildren(...(rows.length > 0 ? rows : [make("p", "fine", "No problems.")]));
  }

  private translate(diagnostic: lsp.Diagnostic, fixes: lsp.CodeAction[]): Diagnostic {
    const json = JSON.stringify(diagnostic);
    const own = fixes.filter((fix) => JSON.stringify(fix.diagnostics?.[0]) === json);
    return {
      ...offsetsOf(this.view, diagnostic.range),
      severity: diagnostic.severity === 1 ? "error" : "warning",
      message: (diagnostic.message as string).replace(/\n(help: )?/g, " — "),
      actions: own.map((fix) => ({ name: fix.title, apply: this.applier(fix) })),
    };
  }

  private applier(fix: lsp.CodeAction): () => void {
    const changes = this.view.state.changes(changesOf(this.view, fix.edit?.changes ?? {}));
    let isApplied = false;
    return () => {
      if (!isApplied) {
        isApplied = true;
        this.view.dispatch({ changes: changes.map(this.since), scrollIntoView: true });
      }
      this.view.focus();
    };
  }

  private row({ from, to, severity, message, actions = [] }: Diagnostic): HTMLElement {
    const line = this.view.state.doc.lineAt(from);
    // lampc counts columns in characters.
    const column = Array.from(line.text.slice(0, from - line.from)).length + 1;
    const heading = make("b", "", `${line.number}:${column} ${severity}`);
    const problem = make("button", `problem ${severity}`, heading, ` ${message}`);
    problem.addEventListener("click", () => {
      this.view.dispatch({ selection: { anchor: this.since.mapPos(from) }, scrollIntoView: true });
      this.view.focus();
    });
    const row = make("div", "problem-row", problem);
    for (const { name, apply } of actions) {
      const button = make("button", "fix", name);
      button.addEventListener("click", () => {
        apply(this.view, from, to);
      });
      row.append(button);
    }
    return row;
  }
}
