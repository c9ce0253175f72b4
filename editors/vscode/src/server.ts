import * as vscode from "vscode";
import { ClientCapabilities, LanguageClient, State, StaticFeature } from "vscode-languageclient/node";

import { locateServer } from "./locate";
import { Format, Status, statusNotification, Subject, themeNotification, Witness, witnessRequest } from "./protocol";
import { keyOf } from "./uris";

export const languages = ["stlr", "mltl"];

const extensions: StaticFeature = {
  fillClientCapabilities(capabilities: ClientCapabilities) {
    capabilities.experimental = { stlr: { status: true, svg: true, witnessView: true, commandLinks: true } };
  },
  initialize: () => undefined,
  getState: () => ({ kind: "static" }),
  clear: () => undefined,
};

/** The running language server, and what it last said of each file. */
export class Server {
  private client: LanguageClient | undefined;
  private restarting = Promise.resolve();
  private readonly statuses = new Map<string, Status>();
  readonly output = vscode.window.createOutputChannel("stlr");
  private readonly changed = new vscode.EventEmitter<Status | undefined>();

  /** Fires with a file's new status, or with none when the server starts or stops. */
  readonly onDidChange = this.changed.event;

  constructor(private readonly extensionPath: string) {}

  get running(): boolean {
    return this.client !== undefined && this.client.state !== State.Stopped;
  }

  statusOf(document: vscode.TextDocument): Status | undefined {
    return this.statuses.get(keyOf(document.uri));
  }

  forget(document: vscode.TextDocument): void {
    this.statuses.delete(keyOf(document.uri));
  }

  async witness(subject: Subject, format: Format): Promise<Witness> {
    if (this.client === undefined) {
      throw new Error('The stlr server is not running. Run "stlr: Restart Server".');
    }
    return this.client.sendRequest(witnessRequest, { ...subject, format });
  }

  /** A picture in a hover cannot see the editor's colours. */
  async sendTheme(): Promise<void> {
    const { Light, HighContrastLight } = vscode.ColorThemeKind;
    const theme = [Light, HighContrastLight].includes(vscode.window.activeColorTheme.kind) ? "light" : "dark";
    if (this.client?.state === State.Running) {
      await this.client.sendNotification(themeNotification, { theme });
    }
  }

  /** Restarts queue up, so that two servers never run at once. */
  restart(): Promise<void> {
    this.restarting = this.restarting
      .then(() => this.stop())
      .then(() => this.start())
      .catch((error: unknown) => void offerHelp(error));
    return this.restarting;
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    this.statuses.clear();
    this.changed.fire(undefined);
    // Disposing fails if the server has died, which is no reason not to start another.
    await client?.dispose().catch(() => undefined);
  }

  private async start(): Promise<void> {
    const client = new LanguageClient(
      "stlr",
      { command: locateServer(this.extensionPath), args: ["lsp"] },
      {
        documentSelector: languages.map((language) => ({ language })),
        initializationOptions: () => vscode.workspace.getConfiguration("stlr"),
        markdown: { isTrusted: { enabledCommands: ["stlr.showWitness"] } },
        outputChannel: this.output,
      },
    );
    client.registerFeature(extensions);
    client.onNotification(statusNotification, (status) => {
      this.statuses.set(keyOf(status.uri), status);
      this.changed.fire(status);
    });
    client.onDidChangeState(() => {
      void this.sendTheme();
      this.changed.fire(undefined);
    });
    this.client = client;
    await client.start();
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

async function offerHelp(error: unknown): Promise<void> {
  const choice = await vscode.window.showErrorMessage(messageOf(error), "Open Settings", "Try Again");
  if (choice === "Open Settings") {
    await vscode.commands.executeCommand("workbench.action.openSettings", "stlr.server.path");
  } else if (choice === "Try Again") {
    await vscode.commands.executeCommand("stlr.restartServer");
  }
}
