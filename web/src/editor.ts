// The editor, and what lampc says of its text as it is typed.

import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { Compartment, EditorState } from "@codemirror/state";
import { EditorView, type Tooltip, hoverTooltip, keymap, lineNumbers } from "@codemirror/view";
import { byId, debounced, make, notify, renderedFailure } from "./dom";
import { Engine, Stopped } from "./engine";
import { highlighting } from "./highlighting";
import { offsetOf, placeOf } from "./positions";
import { type Hover, type Language, type Message, isLamp } from "./protocol";
import type { Workspace } from "./workspace";

const PAUSE_MS = 200;
/** The page takes this key to run the program. */
const KEYS = [...closeBracketsKeymap, ...defaultKeymap, ...searchKeymap, ...historyKeymap].filter(
  ({ key }) => key !== "Mod-Enter",
);

export class Editor {
  private readonly view = new EditorView({ parent: byId("editor", HTMLElement) });
  private readonly engine = new Engine();
  private readonly colours = new Compartment();
  private readonly problems = byId("problems", HTMLElement);
  private language: Language = "lamp";

  constructor(
    private readonly workspace: Workspace,
    private readonly onLanguage: (language: Language) => void,
  ) {
    const checkSoon = debounced(PAUSE_MS, () => void this.check());
    workspace.onChange((change) => {
      if (change === "opened") {
        this.open(workspace.program.text);
        void this.check();
      } else {
        checkSoon();
      }
    });
  }

  async format(): Promise<void> {
    const { program } = this.workspace;
    const { output, messages } = await this.engine.ask(program, { kind: "format" });
    const [error] = messages;
    notify(error ? `Not formatted: ${error.text}.` : "");
    // What has been typed meanwhile must not be lost.
    if (!error && program === this.workspace.program && output !== program.text) {
      const { doc, selection } = this.view.state;
      const anchor = Math.min(selection.main.head, output.length);
      this.view.dispatch({
        changes: { from: 0, to: doc.length, insert: output },
        selection: { anchor },
      });
    }
  }

  /** A new state, so that Undo cannot bring another program's text into this one. */
  private open(text: string): void {
    const describeSoon = debounced(PAUSE_MS, () => void this.describeCursor());
    const extensions = [
      lineNumbers(),
      lintGutter(),
      EditorView.lineWrapping,
      history(),
      bracketMatching(),
      closeBrackets(),
      keymap.of(KEYS),
      this.colours.of(highlighting(this.language)),
      hoverTooltip((_, offset, side) => this.tooltip(side < 0 ? offset - 1 : offset)),
      EditorView.contentAttributes.of({ "aria-label": "Program" }),
      EditorView.updateListener.of((update) => {
        if (update.docChanged) {
          this.workspace.edit({ text: update.state.doc.toString() });
        }
        if (update.docChanged || update.selectionSet) {
          describeSoon();
        }
      }),
    ];
    this.view.setState(EditorState.create({ doc: text, extensions }));
    byId("at-cursor", HTMLElement).textContent = "";
  }

  private async check(): Promise<void> {
    const { program } = this.workspace;
    try {
      const { messages, language } = await this.engine.askInstead(program, { kind: "check" });
      if (program === this.workspace.program) {
        this.setLanguage(language);
        this.showProblems(messages);
      }
    } catch (failure) {
      if (!(failure instanceof Stopped)) {
        this.showProblems([]);
        this.problems.replaceChildren(renderedFailure(failure));
      }
    }
  }

  private setLanguage(language: Language): void {
    if (language !== this.language) {
      this.language = language;
      this.view.dispatch({ effects: this.colours.reconfigure(highlighting(language)) });
    }
    this.onLanguage(language);
  }

  private showProblems(messages: Message[]): void {
    const diagnostics: Diagnostic[] = [];
    const rows = [];
    for (const { severity, text, help, start, end } of messages) {
      const from = start ? offsetOf(this.view.state.doc, start) : 0;
      const to = end ? offsetOf(this.view.state.doc, end) : from;
      const message = help ? `${text} — ${help}` : text;
      if (start) {
        diagnostics.push({ from, to, message, severity: severity === "note" ? "info" : severity });
      }
      const row = make(
        "button",
        `problem ${severity}`,
        make("b", "", start ? `${start.line}:${start.column} ${severity}` : severity),
        ` ${message}`,
      );
      row.addEventListener("click", () => {
        this.view.dispatch({
          selection: { anchor: Math.min(from, this.view.state.doc.length) },
          scrollIntoView: true,
        });
        this.view.focus();
      });
      rows.push(row);
    }
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
    this.problems.replaceChildren(
      ...(rows.length > 0 ? rows : [make("p", "fine", "No problems.")]),
    );
  }

  private async describe(offset: number): Promise<Hover | null> {
    if (!isLamp(this.language)) {
      return null;
    }
    const place = placeOf(this.view.state.doc, Math.max(offset, 0));
    // A failure is one of the check too, and is shown there.
    return this.engine.ask(this.workspace.program, { kind: "hover", ...place }).catch(() => null);
  }

  /** What a pointer gets by hovering, a keyboard or a finger gets from the cursor. */
  private async describeCursor(): Promise<void> {
    const { head } = this.view.state.selection.main;
    const hover = await this.describe(head === this.view.state.doc.length ? head - 1 : head);
    byId("at-cursor", HTMLElement).textContent = hover?.signature ?? "";
  }

  private async tooltip(offset: number): Promise<Tooltip | null> {
    const hover = await this.describe(offset);
    if (!hover) {
      return null;
    }
    const dom = make(
      "div",
      "hover",
      make("pre", "", hover.signature),
      make("p", "", hover.comment),
    );
    const { doc } = this.view.state;
    return {
      pos: offsetOf(doc, hover.start),
      end: offsetOf(doc, hover.end),
      create: () => ({ dom }),
    };
  }
}
