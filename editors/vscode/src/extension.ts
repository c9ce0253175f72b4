import * as vscode from "vscode";

import { exportWitness } from "./exportWitness";
import { importFile } from "./importFile";
import { locateServer } from "./locate";
import { isolateCommand, Subject } from "./protocol";
import { languages, messageOf, Server } from "./server";
import { createStatusBar } from "./statusBar";
import { WitnessView } from "./witnessView";

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = (running = new Server(context.extensionPath));
  const view = new WitnessView(server);

  context.subscriptions.push(
    view,
    createStatusBar(server),
    command("stlr.showWitness", (given) => view.show(given ?? wholeFile())),
    command("stlr.showAnother", () => view.showAnother(atCursor())),
    command("stlr.showViolation", () => view.show({ ...atCursor(), violating: true })),
    command("stlr.exportWitness", (given) => exportWitness(server, given ?? wholeFile())),
    command("stlr.isolateConflict", () => vscode.commands.executeCommand(isolateCommand, atCursor())),
    command("stlr.import", () => importFile(locateServer(context.extensionPath), server.output)),
    command("stlr.restartServer", () => server.restart()),
    vscode.window.onDidChangeActiveColorTheme(() => server.sendTheme()),
    vscode.workspace.onDidCloseTextDocument((document) => {
      server.forget(document);
    }),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("stlr.server.path")) {
        await server.restart();
      }
    }),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

function command(name: string, run: (given?: Subject) => Thenable<unknown>): vscode.Disposable {
  return vscode.commands.registerCommand(name, async (given?: Subject | vscode.Uri) => {
    try {
      // The button in an editor's title passes that editor's file.
      await run(given instanceof vscode.Uri ? { uri: given.toString() } : given);
    } catch (error) {
      void vscode.window.showWarningMessage(messageOf(error));
    }
  });
}

function atCursor(): Subject {
  const editor = vscode.window.activeTextEditor;
  if (editor === undefined || !languages.includes(editor.document.languageId)) {
    throw new Error("Open a requirements file first.");
  }
  const { line, character } = editor.selection.active;
  return { uri: editor.document.uri.toString(), position: { line, character } };
}

function wholeFile(): Subject {
  return { uri: atCursor().uri };
}
