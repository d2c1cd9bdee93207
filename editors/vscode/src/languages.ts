// A file's ending is only a guess at its language: two courses use `.lp`, and `.lamp` may be typed
// or untyped. lampc's answer replaces such a guess, but never a language that the user has picked.

import { extname } from "node:path";
import { languages, workspace } from "vscode";
import type { ExtensionContext, Memento, TextDocument } from "vscode";

export const LANGUAGES = ["lamp", "lamp-untyped", "lambda-plus", "lambda-plus-2026", "toy", "stlc"];

const GUESSES = new Map([
  [".lamp", "lamp"],
  [".lp", "lambda-plus"],
]);

export class Follower {
  /** A change of language opens the same document again. */
  private readonly seen = new WeakSet<TextDocument>();
  /** The documents whose language nobody has picked. */
  private readonly followed = new WeakSet<TextDocument>();
  /** The changes of our own that are under way. Any other is the user's. */
  private readonly changing = new Map<TextDocument, string>();
  /** By URI. After a reload, nothing else tells a pick of the ending's language from a guess. */
  private readonly picks: Memento;

  constructor(context: ExtensionContext) {
    this.picks = context.workspaceState;
    for (const document of workspace.textDocuments) {
      this.opened(document);
    }
    context.subscriptions.push(
      workspace.onDidOpenTextDocument((document) => {
        this.opened(document);
      }),
    );
  }

  /** Gives a document the language that lampc found, unless the user has picked one. */
  async follow(uri: string, language: string): Promise<void> {
    const document = this.find(uri);
    if (!document || document.languageId === language || this.changing.has(document)) {
      return;
    }
    this.changing.set(document, language);
    try {
      await languages.setTextDocumentLanguage(document, language);
    } finally {
      this.changing.delete(document);
    }
  }

  /** The language that a followed document had from its ending. */
  byEnding(uri: string): string | undefined {
    const document = this.find(uri);
    return document && guess(document);
  }

  private find(uri: string): TextDocument | undefined {
    return workspace.textDocuments.find(
      (document) => this.followed.has(document) && document.uri.toString() === uri,
    );
  }

  private opened(document: TextDocument): void {
    const { languageId } = document;
    const uri = document.uri.toString();
    if (!this.seen.has(document)) {
      this.seen.add(document);
      const isPicked = this.picks.get(uri) === languageId || isAssociated(document);
      if (languageId === guess(document) && !isPicked) {
        this.followed.add(document);
      }
    } else if (guess(document) && languageId !== this.changing.get(document)) {
      this.followed.delete(document);
      void this.picks.update(uri, languageId);
    }
  }
}

function guess(document: TextDocument): string | undefined {
  return GUESSES.get(extname(document.uri.path).toLowerCase());
}

/** Whether the setting `files.associations` names it. A pattern without a slash is for the name. */
function isAssociated(document: TextDocument): boolean {
  const associations = workspace.getConfiguration("files").get<object>("associations", {});
  return Object.keys(associations).some((glob) => {
    const pattern = glob.includes("/") ? glob : `**/${glob}`;
    return languages.match({ pattern }, document) > 0;
  });
}
