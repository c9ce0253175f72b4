import { accessSync, chmodSync, constants, existsSync, statSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

const program = process.platform === "win32" ? "stlr.exe" : "stlr";

/** The server to run. Throws an error that tells the user what to do if there is none. */
export function locateServer(extensionPath: string): string {
  // VS Code hides an untrusted workspace's value, because the manifest restricts this setting.
  const configured = vscode.workspace.getConfiguration("stlr").get("server.path", "").trim();
  if (configured !== "") {
    const found = candidatesFor(configured).find(isExecutable);
    if (found === undefined) {
      throw new Error(`The setting stlr.server.path is "${configured}", which is not a program. Correct or clear it.`);
    }
    return found;
  }

  const bundled = path.join(extensionPath, "server", program);
  if (existsSync(bundled) && !isExecutable(bundled)) {
    // A .vsix does not always keep file modes.
    chmodSync(bundled, 0o755);
  }
  // An editor started from the desktop often lacks Cargo's folder on its PATH.
  const installed = path.join(homedir(), ".cargo", "bin", program);
  const found = [bundled, ...onPath(program), installed].find(isExecutable);
  if (found === undefined) {
    throw new Error(
      'The stlr program was not found. Run "make install" in the stlr source folder, or set stlr.server.path.',
    );
  }
  return found;
}

function candidatesFor(configured: string): string[] {
  const file = configured.replace(/^~(?=[/\\])/, homedir());
  if (path.isAbsolute(file)) {
    return [file];
  }
  if (path.basename(file) === file) {
    return onPath(file);
  }
  const folders = vscode.workspace.isTrusted ? (vscode.workspace.workspaceFolders ?? []) : [];
  return folders.map((folder) => path.join(folder.uri.fsPath, file));
}

/** Relative entries of PATH are skipped, since they could point into the workspace. */
function onPath(name: string): string[] {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  return folders.filter((folder) => path.isAbsolute(folder)).map((folder) => path.join(folder, name));
}

function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
