import * as vscode from "vscode";

/** The same for every spelling of a file's URI. */
export function keyOf(uri: string | vscode.Uri): string {
  const spelled = (typeof uri === "string" ? vscode.Uri.parse(uri) : uri).toString();
  return process.platform === "win32" ? spelled.toLowerCase() : spelled;
}

/** VS Code decodes a link's arguments twice, so a `%` in them is hidden in a JSON escape. */
export function commandLink(command: string, argument: unknown): string {
  return `command:${command}?${encodeURIComponent(JSON.stringify([argument]).replaceAll("%", "\\u0025"))}`;
}
