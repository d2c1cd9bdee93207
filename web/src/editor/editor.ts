// The editor, and what the language server says of its text as it is typed.

import { autocompletion } from "@codemirror/autocomplete";
import { history, historyField } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintGutter } from "@codemirror/lint";
import { hoverTooltips, serverCompletion } from "@codemirror/lsp-client";
import { Compartment, EditorState, type Extension, Transaction } from "@codemirror/state";
import { EditorView, type ViewUpdate, lineNumbers } from "@codemirror/view";
import type * as lsp from "vscode-languageserver-protocol";
import { byId, debounced } from "../dom";
import type { Language } from "../host/protocol";
import { onClick } from "../notice";
import type { Change, Workspace } from "../workspace";
import { brackets } from "./brackets";
import { changeTo, format, goToDefinition, rename } from "./commands";
import { connect, pluginOf, request } from "./connection";
import { highlighting } from "./highlighting";
import { INDENTATION } from "./indentation";
import { keys, letTabPassThrough } from "./keys";
import { Problems } from "./problems";

const PAUSE_MS = 200;
/** What a program's state keeps, besides its text and its cursor, while another is open. */
const KEPT = { history: historyField };

export class Editor {
  private readonly view = new EditorView({ parent: byId("editor", HTMLElement) });
  private readonly problems = new Problems(this.view);
  private readonly client = connect(
    (params) => void this.showDiagnostics(params),
    (failure) => {
      this.problems.showFailure(failure);
    },
  );
  private readonly colours = new Compartment();
  private readonly file = new Compartment();
  private readonly describeSoon = debounced(PAUSE_MS, () => void this.describeCursor());
  private language: Language = "lamp";
  /** As the server has them. */
  private settings = "";
  /** Of the program in the view. */
  private key = "";
  /** The states of the programs that were open before, by their keys, so that Undo lasts. */
  private readonly earlier = new Map<string, { doc: string }>();

  constructor(
    private readonly workspace: Workspace,
    private readonly onLanguage: (language: Language) => void,
    private readonly onCursor: (line: number) => void,
  ) {
    workspace.onChange((change) => {
      this.follow(change);
    });
    letTabPassThrough(this.view);
    onClick("format", () => format(this.view));
    onClick("go-to-definition", () => goToDefinition(this.view));
    onClick("rename", () => rename(this.view));
  }

  private follow(change: Change): void {
    const { text, language, strict } = this.workspace.program;
    const settings = { language, strict };
    if (JSON.stringify(settings) !== this.settings) {
      this.settings = JSON.stringify(settings);
      this.client.notification("workspace/didChangeConfiguration", { settings });
    }
    if (change === "opened") {
      this.earlier.set(this.key, this.view.state.toJSON(KEPT) as { doc: string });
      this.open(this.earlier.get(this.workspace.key), text);
    } else if (change !== "edited" && text !== this.view.state.doc.toString()) {
      // Undo is for what was done in this tab.
      const isUndoable = change === "replaced";
      const annotations = [Transaction.remote.of(true), Transaction.addToHistory.of(isUndoable)];
      this.view.dispatch({ changes: changeTo(this.view, text), annotations });
    }
    this.key = this.workspace.key;
    if (pluginOf(this.view).uri !== this.uri()) {
      this.view.dispatch({ effects: this.file.reconfigure(this.serverPlugin()) });
    }
  }

  /** Each program has a state of its own, so that Undo cannot bring another's text into it. */
  private open(earlier: { doc: string } | undefined, text: string): void {
    const extensions = [
      lineNumbers(),
      lintGutter(),
      EditorView.lineWrapping,
      history(),
      bracketMatching(),
      brackets(),
      keys(),
      INDENTATION,
      this.colours.of(highlighting(this.language)),
      this.file.of(this.serverPlugin()),
      serverCompletion(),
      // So Enter starts a new line, unless an offer has been picked with the arrows.
      autocompletion({ selectOnOpen: false, interactionDelay: 0 }),
      hoverTooltips(),
      EditorView.contentAttributes.of({ "aria-label": "Program", "aria-describedby": "tab-hint" }),
      EditorView.updateListener.of((update) => {
        this.noteUpdate(update);
      }),
    ];
    // Moving the cursor gives up a completion that is on its way.
    this.view.dispatch({ selection: { anchor: 0 } });
    // The history of another text would undo into a mixture of the two.
    const state =
      earlier?.doc === text
        ? EditorState.fromJSON(earlier, { extensions }, KEPT)
        : EditorState.create({ doc: text, extensions });
    this.view.setState(state);
    this.problems.clear();
    byId("at-cursor", HTMLElement).textContent = "";
  }

  private noteUpdate({ docChanged, selectionSet, changes, state, transactions }: ViewUpdate): void {
    if (docChanged) {
      this.problems.noteChanges(changes);
      if (!transactions.some((transaction) => transaction.annotation(Transaction.remote))) {
        this.workspace.edit({ text: state.doc.toString() });
      }
    }
    if (docChanged || selectionSet) {
      this.describeSoon();
      this.onCursor(state.doc.lineAt(state.selection.main.head).number);
    }
  }

  /** Of a file's name, only the ending matters to the server. */
  private uri(): string {
    return `file:///program${/\.\w+$/.exec(this.workspace.program.name)?.[0] ?? ""}`;
  }

  private serverPlugin(): Extension {
    return this.client.plugin(this.uri(), "auto");
  }

  private async showDiagnostics(params: lsp.PublishDiagnosticsParams): Promise<void> {
    const { doc } = this.view.state;
    const isCurrent = () => {
      const file = this.client.workspace.getFile(params.uri);
      return file !== null && file.version === params.version && file.doc === this.view.state.doc;
    };
    if (!isCurrent()) {
      return;
    }
    const plugin = pluginOf(this.view);
    const range = { start: plugin.toPosition(0), end: plugin.toPosition(doc.length) };
    const language = this.ask<Language>("lampc/language");
    const fixes =
      params.diagnostics.length > 0
        ? await this.ask<lsp.CodeAction[]>("textDocument/codeAction", {
            range,
            context: { diagnostics: [] },
          })
        : null;
    const found = await language;
    if (isCurrent()) {
      this.setLanguage(found ?? this.language);
      this.problems.show(params.diagnostics, fixes ?? []);
    }
  }

  private setLanguage(language: Language): void {
    if (language !== this.language) {
      this.language = language;
      this.view.dispatch({ effects: this.colours.reconfigure(highlighting(language)) });
    }
    this.onLanguage(language);
  }

  /** What a pointer gets by hovering, a keyboard or a finger gets from the cursor. */
  private async describeCursor(): Promise<void> {
    const { doc, selection } = this.view.state;
    const offset = Math.max(0, Math.min(selection.main.head, doc.length - 1));
    const position = pluginOf(this.view).toPosition(offset);
    const hover = await this.ask<{ contents: lsp.MarkupContent }>("textDocument/hover", {
      position,
    });
    const signature = /^```lamp\n(.*?)\n```/s.exec(hover?.contents.value ?? "")?.[1];
    byId("at-cursor", HTMLElement).textContent = signature ?? "";
  }

  /** A failure is one of the diagnostics too, and is shown with those. */
  private ask<Answer>(method: string, params?: object): Promise<Answer | null> {
    return request<Answer | null>(this.view, method, params).catch(() => null);
  }
}
