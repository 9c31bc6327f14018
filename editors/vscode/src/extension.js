// Starts `wltlang lsp`, which does all but the highlighting.
const path = require("node:path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

function program() {
  const command = vscode.workspace.getConfiguration("wltlang").get("command") || "wltlang";
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
  return folder && /[\\/]/.test(command) ? path.resolve(folder, command) : command;
}

async function start(watcher) {
  await deactivate();
  const command = program();
  const options = vscode.workspace.getConfiguration("wltlang").get("arguments") ?? [];
  client = new LanguageClient(
    "wltlang",
    "wltlang",
    { command, args: ["lsp", ...options] },
    {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "wlt" })),
      synchronize: { fileEvents: watcher },
    },
  );
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(
      `"${command} lsp" did not start. Install wltlang with its lsp extra, ` +
        "or give its path in the setting wltlang.command.",
    );
  }
}

function activate(context) {
  // Includes and data files can change outside the editor, as they do on a git checkout.
  const watcher = vscode.workspace.createFileSystemWatcher(
    "**/*.{wlt,csv,tsv,txt,xls,xlsx,ods,xml,json,zip,gz}",
  );
  context.subscriptions.push(
    watcher,
    vscode.commands.registerCommand("wltlang.restart", () => start(watcher)),
    vscode.workspace.onDidChangeConfiguration(
      (change) => change.affectsConfiguration("wltlang") && start(watcher),
    ),
  );
  return start(watcher);
}

async function deactivate() {
  if (client?.isRunning()) await client.stop();
}

module.exports = { activate, deactivate };
