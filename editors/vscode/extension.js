// Starts `ufls lsp` for .ufls files.

const fs = require("node:fs");
const path = require("node:path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const IN_VENV = process.platform === "win32" ? ".venv/Scripts/ufls.exe" : ".venv/bin/ufls";
let client;
let restarting = Promise.resolve();

// The setting, else the project's own environment, else whatever the path has.
function command() {
  const chosen = vscode.workspace.getConfiguration("ufls").get("path");
  const folders = vscode.workspace.workspaceFolders ?? [];
  const local = folders.map((folder) => path.join(folder.uri.fsPath, IN_VENV));
  return chosen || local.find((file) => fs.existsSync(file)) || "ufls";
}

async function start() {
  await deactivate();
  // A folder's settings and its .venv can name any program.
  if (!vscode.workspace.isTrusted) return;
  const server = { command: command(), args: ["lsp"] };
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "ufls" }));
  client = new LanguageClient("ufls", "UFLS", server, { documentSelector });
  try {
    await client.start();
  } catch {
    advise(server.command);
  }
}

async function advise(tried) {
  const message = `Cannot start "${tried} lsp". Install ufls-dsl, and set ufls.path to its ufls command.`;
  if (await vscode.window.showErrorMessage(message, "Open settings")) {
    vscode.commands.executeCommand("workbench.action.openSettings", "ufls.path");
  }
}

function restart() {
  restarting = restarting.then(start, start);
  return restarting;
}

function activate(context) {
  context.subscriptions.push(
    vscode.commands.registerCommand("ufls.restart", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("ufls.path")) restart();
    }),
  );
  return restart();
}

async function deactivate() {
  if (client?.isRunning()) await client.stop();
}

module.exports = { activate, deactivate };
