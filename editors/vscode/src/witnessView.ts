import * as path from "node:path";
import * as vscode from "vscode";

import { Subject } from "./protocol";
import { messageOf, Server } from "./server";
import { commandLink, keyOf } from "./uris";

/** A timing diagram beside the text, which follows the edits. */
export class WitnessView {
  private panel: vscode.WebviewPanel | undefined;
  private subject: Subject | undefined;
  private requests = 0;

  constructor(private readonly server: Server) {
    server.onDidChange((status) => {
      if (status?.done && this.isShowing(status.uri)) {
        void this.refresh();
      }
    });
  }

  async show(subject: Subject): Promise<void> {
    this.subject = subject;
    if (this.panel === undefined) {
      const beside = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
      const options = { enableCommandUris: ["stlr.showWitness", "stlr.exportWitness"] };
      this.panel = vscode.window.createWebviewPanel("stlr.witness", "Signal", beside, options);
      this.panel.onDidDispose(() => (this.panel = this.subject = undefined));
    }
    this.panel.reveal(undefined, true);
    await this.refresh();
  }

  /** Shows the next example of the block at `subject`. */
  async showAnother(subject: Subject): Promise<void> {
    const { block } = await this.server.witness(subject, "csv");
    const shown = this.subject;
    const same = shown !== undefined && this.isShowing(subject.uri) && (shown.block ?? null) === block && !shown.violating;
    await this.show({ ...subject, variant: (same ? (shown.variant ?? 0) : 0) + 1 });
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private isShowing(uri: string): boolean {
    return this.subject !== undefined && keyOf(uri) === keyOf(this.subject.uri);
  }

  private async refresh(): Promise<void> {
    const asked = this.subject;
    if (asked === undefined) {
      return;
    }
    const request = ++this.requests;
    let subject = asked;
    let body: string;
    try {
      const { title, block, content } = await this.server.witness(asked, "svg");
      // A name survives edits, and a position does not.
      subject = { ...asked, position: undefined, block: block ?? undefined };
      const picture = `data:image/svg+xml;base64,${Buffer.from(content).toString("base64")}`;
      body = `<p>${escapeHtml(title)}</p><figure><img alt="Timing diagram" src="${picture}"></figure>`;
    } catch (error) {
      body = `<p>${escapeHtml(messageOf(error))}</p>`;
    }
    if (this.panel !== undefined && request === this.requests) {
      this.subject = subject;
      this.panel.title = `Signal: ${subject.block ?? path.posix.basename(vscode.Uri.parse(subject.uri).path)}`;
      this.panel.webview.html = page(`${body}<nav>${links(subject).join("")}</nav>`);
    }
  }
}

function links(subject: Subject): string[] {
  const link = (text: string, command: string, argument: Subject) =>
    `<a href="${commandLink(command, argument)}">${text}</a>`;
  const { uri, block, violating, variant = 0 } = subject;
  const ofBlock = [
    link(violating ? "Example" : "Violating signal", "stlr.showWitness", { uri, block, violating: !violating }),
    link("Another", "stlr.showWitness", { ...subject, variant: variant + 1 }),
    link("Whole file", "stlr.showWitness", { uri }),
  ];
  return [...(block === undefined ? [] : ofBlock), link("Export…", "stlr.exportWitness", subject)];
}

function page(body: string): string {
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { color-scheme: dark }
body.vscode-light, body.vscode-high-contrast-light { color-scheme: light }
figure { margin: 0; overflow-x: auto }
img { max-width: none }
nav { display: flex; flex-wrap: wrap; gap: 0.5em 1.5em; margin: 1em 0 }
</style>
</head>
<body>${body}</body>
</html>`;
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${String(character.charCodeAt(0))};`);
}
