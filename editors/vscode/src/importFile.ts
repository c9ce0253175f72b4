import { execFile } from "node:child_process";
import * as vscode from "vscode";

const tools: (vscode.QuickPickItem & { from: string })[] = [
  { label: "FRET", description: "a project's JSON, or a CSV of requirements", from: "fret" },
  { label: "Breach", description: "an .stl file", from: "breach" },
  { label: "RTAMT", description: "an .stl file", from: "rtamt" },
  { label: "C2PO", description: "a .c2po file for R2U2", from: "c2po" },
];

interface Run {
  succeeded: boolean;
  stdout: string;
  stderr: string;
}

/** Translates another tool's file into a new, unsaved editor. */
export async function importFile(program: string, output: vscode.OutputChannel): Promise<void> {
  const tool = await vscode.window.showQuickPick(tools, { placeHolder: "Import requirements written for" });
  if (tool === undefined) {
    return;
  }
  const active = vscode.window.activeTextEditor?.document.uri;
  const defaultUri = active?.scheme === "file" ? active : undefined;
  const file = (await vscode.window.showOpenDialog({ defaultUri, openLabel: "Import" }))?.[0];
  if (file === undefined) {
    return;
  }
  const command = ["import", "--from", tool.from, "--partial", file.fsPath];
  let result = await run(program, command);
  if (!result.succeeded && result.stderr.includes("--component")) {
    const component = await vscode.window.showInputBox({ title: "Component", prompt: firstLine(result.stderr) });
    if (component === undefined) {
      return;
    }
    result = await run(program, [...command, `--component=${component}`]);
  }
  if (result.succeeded) {
    const document = await vscode.workspace.openTextDocument({ language: "stlr", content: result.stdout });
    await vscode.window.showTextDocument(document);
  }
  if (result.stderr !== "") {
    output.appendLine(result.stderr);
    void tell(result, output);
  }
}

async function tell({ succeeded, stderr }: Run, output: vscode.OutputChannel): Promise<void> {
  const choice = await (succeeded
    ? vscode.window.showWarningMessage("The import left something out, or had to guess.", "Show Details")
    : vscode.window.showErrorMessage(firstLine(stderr), "Show Details"));
  if (choice !== undefined) {
    output.show();
  }
}

/** As plain text: a notification would turn `[a](b)` in a file's words into a link. */
function firstLine(text: string): string {
  return text.replace(/\n.*/s, "").replaceAll("](", "] (");
}

function run(program: string, command: string[]): Promise<Run> {
  return new Promise((resolve) => {
    const options = { maxBuffer: Infinity, env: { ...process.env, NO_COLOR: "1" } };
    execFile(program, command, options, (error, stdout, stderr) => {
      resolve({ succeeded: error === null, stdout, stderr: stderr || (error?.message ?? "") });
    });
  });
}
