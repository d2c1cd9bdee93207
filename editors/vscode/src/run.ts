// The commands that run the open program, saved or not, and stop it.

import { basename } from "node:path";
import { ProgressLocation, commands, window, workspace } from "vscode";
import type { ExtensionContext, TextDocument, Uri } from "vscode";
import { splitArguments } from "../../../web/src/host/arguments";
import { Engine, Stopped } from "../../../web/src/host/engine";
import type { Language, Source } from "../../../web/src/host/protocol";
import { NODE } from "./platform";

export class Runner {
  private readonly engine = new Engine(NODE);
  private readonly channel = window.createOutputChannel("LAMP");
  /** As they were last typed for each document. */
  private readonly typed = new WeakMap<TextDocument, string>();

  /** `languageOf` gives nothing for a document that is not lampc's. */
  constructor(
    context: ExtensionContext,
    private readonly languageOf: (document: TextDocument) => Promise<Language | null>,
  ) {
    const stop = () => {
      this.engine.stop();
    };
    context.subscriptions.push(
      this.channel,
      commands.registerCommand("lampc.run", (uri?: Uri) => this.runOpenProgram(uri)),
      commands.registerCommand("lampc.stop", stop),
      { dispose: stop },
    );
  }

  /** The button above an editor gives its URI. */
  private async runOpenProgram(uri?: Uri): Promise<void> {
    // The output's panel counts as an editor too.
    const editors = [window.activeTextEditor, ...window.visibleTextEditors];
    const document = uri
      ? await workspace.openTextDocument(uri)
      : editors.find((editor) => editor && editor.document.uri.scheme !== "output")?.document;
    const language = document && (await this.languageOf(document));
    if (!document || !language) {
      void window.showErrorMessage("Open a program first, in one of lampc's languages.");
      return;
    }
    const strict = workspace.getConfiguration("lampc").get("strict", false);
    const source = {
      name: basename(document.fileName),
      text: document.getText(),
      language,
      strict,
    };
    try {
      const values = await this.askForArguments(document, source);
      if (values) {
        await this.run(source, values);
      }
    } catch (failure) {
      this.channel.appendLine(failure instanceof Stopped ? "Stopped." : (failure as Error).message);
      this.channel.show(true);
    }
  }

  /** Gives nothing if the user cancels. */
  private async askForArguments(document: TextDocument, source: Source) {
    const question = { kind: "signature" } as const;
    const { messages } = await this.engine.doInstead({ kind: "ask", source, question });
    // lampc reminds of arguments that are missing.
    const reminder = messages.find(({ rendered }) => rendered.startsWith("note: `main` has type"));
    if (!reminder) {
      return [];
    }
    const typed = await window.showInputBox({
      title: "Arguments",
      prompt: reminder.rendered.replace("note: ", ""),
      placeHolder: "such as: 10, 'some 3",
      value: this.typed.get(document),
    });
    if (typed === undefined) {
      return undefined;
    }
    this.typed.set(document, typed);
    return splitArguments(typed);
  }

  private async run(source: Source, values: string[]): Promise<void> {
    this.channel.replace(`Running ${[source.name, ...values].join(" ")}\n`);
    this.channel.show(true);
    let printed = 0;
    const { output, messages, summary } = await window.withProgress(
      { location: ProgressLocation.Notification, title: "Running the program", cancellable: true },
      (_, cancellation) => {
        cancellation.onCancellationRequested(() => {
          this.engine.stop();
        });
        return this.engine.doInstead({ kind: "run", source, arguments: values }, (progress) => {
          if ("status" in progress) {
            this.channel.appendLine(progress.status);
          } else {
            this.channel.append(progress.printed);
            printed += progress.printed.length;
          }
        });
      },
    );
    // An idle worker would keep all the memory that the program took.
    this.engine.stop();
    const rest = output.slice(printed);
    this.channel.append(rest === "" || rest.endsWith("\n") ? rest : `${rest}\n`);
    for (const line of [...messages.map(({ rendered }) => rendered), summary]) {
      this.channel.appendLine(line);
    }
  }
}
