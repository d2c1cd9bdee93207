import { languages, window, workspace, type ExtensionContext, type Uri } from "vscode";
import { DidChangeConfigurationNotification, LanguageClient } from "vscode-languageclient/node";

const LANGUAGES = ["lamp", "lamp-untyped", "lambda-plus", "toy", "stlc"];

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const command = workspace.getConfiguration("lampc").get("path", "lampc");
  client = new LanguageClient(
    "lampc",
    "lampc",
    { command, args: ["lsp"] },
    {
      documentSelector: LANGUAGES.map((language) => ({ language })),
      initializationOptions: settings,
      middleware: {
        handleDiagnostics(uri, diagnostics, next) {
          next(uri, diagnostics);
          void followLanguage(uri);
        },
      },
    },
  );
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

/** Two courses name their files `.lp`, and only lampc can tell which language one is in. */
async function followLanguage(uri: Uri): Promise<void> {
  const document = workspace.textDocuments.find((open) => open.uri.toString() === uri.toString());
  if (!client || !document || !LANGUAGES.includes(document.languageId)) {
    return;
  }
  const textDocument = client.code2ProtocolConverter.asTextDocumentIdentifier(document);
  const language = await client.sendRequest<string | null>("lampc/language", { textDocument });
  if (language && language !== document.languageId && !document.isClosed) {
    await languages.setTextDocumentLanguage(document, language);
  }
}
