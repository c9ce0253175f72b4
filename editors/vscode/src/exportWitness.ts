import * as vscode from "vscode";

import { Format, Subject } from "./protocol";
import { Server } from "./server";

const formats: (vscode.QuickPickItem & { format: Format; extension: string })[] = [
  { label: "CSV", description: "for spreadsheets and stlr monitor", format: "csv", extension: "csv" },
  { label: "SVG", description: "a picture", format: "svg", extension: "svg" },
  { label: "VCD", description: "for waveform viewers", format: "vcd", extension: "vcd" },
  { label: "JSON", format: "json", extension: "json" },
  { label: "Text", description: "a plain timing diagram", format: "text", extension: "txt" },
];

export async function exportWitness(server: Server, subject: Subject): Promise<void> {
  const choice = await vscode.window.showQuickPick(formats, { placeHolder: "Export the signal as" });
  if (choice === undefined) {
    return;
  }
  const { content } = await server.witness(subject, choice.format);
  const source = vscode.Uri.parse(subject.uri);
  const beside = source.with({ path: `${source.path.replace(/\.[^./]*$/, "")}.${choice.extension}` });
  const target = await vscode.window.showSaveDialog({
    defaultUri: source.scheme === "untitled" ? undefined : beside,
    filters: { [choice.label]: [choice.extension] },
  });
  if (target !== undefined) {
    await vscode.workspace.fs.writeFile(target, Buffer.from(content));
  }
}
