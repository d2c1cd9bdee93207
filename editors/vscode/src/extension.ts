import { window, workspace, type ExtensionContext, type Uri } from "vscode";
import {
  DidChangeConfigurationNotification,
  DidOpenTextDocumentNotification,
  LanguageClient,
  type DidOpenTextDocumentParams,
} from "vscode-languageclient/node";
import { Follower, LANGUAGES } from "./languages";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  // A folder that is not trusted must not supply the program. It cannot set lampc.path, whose scope
  // is the machine, and a relative path or PATH entry then starts from our own directory.
  const command = workspace.getConfiguration("lampc").get("path", "lampc");
  const options = workspace.isTrusted ? {} : { cwd: context.extensionPath };
  const server = { command, args: ["lsp"], options };

  const follower = new Follower(context);
  client = new LanguageClient("lampc", "lampc", server, {
    documentSelector: LANGUAGES.map((language) => ({ language })),
    initializationOptions: settings,
    middleware: {
      handleDiagnostics(uri, diagnostics, next) {
        next(uri, diagnostics);
        void followLanguage(follower, uri);
      },
      sendNotification(type, next, params) {
        // lampc believes the editor where the text does not decide. If it were told its own
        // earlier answer, that would outlast the text that it was for.
        if (type === DidOpenTextDocumentNotification.type) {
          const { textDocument } = params as DidOpenTextDocumentParams;
          textDocument.languageId = follower.byEnding(textDocument.uri) ?? textDocument.languageId;
        }
        return next(type, params);
      },
    },
  });
  try {
    await client.start();
    context.subscriptions.push(workspace.onDidChangeConfiguration(sendSettings));
  } catch {
    void window.showErrorMessage(`Cannot run "${command}". Install lampc, or set lampc.path.`);
  }
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) {
    await client.stop();
  }
}

function settings(): { strict: boolean } {
  return { strict: workspace.getConfiguration("lampc").get("strict", false) };
}

async function sendSettings(): Promise<void> {
  await client?.sendNotification(DidChangeConfigurationNotification.type, { settings: settings() });
}

async function followLanguage(follower: Follower, uri: Uri): Promise<void> {
  const textDocument = { uri: uri.toString() };
  const language = await client?.sendRequest<string | null>("lampc/language", { textDocument });
  if (language) {
    await follower.follow(textDocument.uri, language);
  }
}
